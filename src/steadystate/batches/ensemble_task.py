"""One member of an ensemble, on a worker."""

import math
from collections.abc import Mapping, Sequence

from steadystate import api
from steadystate.analysis.control.study import control
from steadystate.errors import InputError
from steadystate.estimation.building import build
from steadystate.estimation.reference import Reference
from steadystate.execution.tasks import OPTIONS, Output, failure
from steadystate.results.parameterization import Member
from steadystate.results.steady import Result

Numbers = dict[tuple[str, str, str], float]  # By kind, of and to.


def member(_files: object, reference: Reference, seed: int, changes: Mapping[str, float], of: Sequence[str]) -> Output:
    try:
        found, numbers = _member(reference, seed, changes, of)
    except InputError as error:  # A name in `changes` or `of`, which is as wrong for every other seed.
        return failure("error", str(error), OPTIONS)
    return Output({"member": found, "numbers": numbers})


def _member(reference: Reference, seed: int, changes: Mapping[str, float], of: Sequence[str]) -> tuple[Member, Numbers]:
    built = build(reference, seed)
    found = Member(seed, built.status, built.message, built.sbml)
    if not (built.stable and built.state):
        return found, {}
    numbers = _coefficients(built.state, of)
    if not changes:
        return found, numbers
    changed = api.solve(built.model, set=changes, **reference.settings.solver)
    if not (changed.converged and changed.stable):
        status = "not stable" if changed.converged else changed.status
        return found._replace(status=status, message=f"After the change: {changed.message}"), numbers
    change = ", ".join(f"{name}={value:g}" for name, value in changes.items())
    return found, _ratios(built.state, changed, change) | numbers


def _coefficients(state: Result, of: Sequence[str]) -> Numbers:
    if not of:
        return {}
    entries = control(state, of=of, to=list(state.fluxes)).entries()
    return {
        entry[:3]: entry.scaled for entry in entries if entry.kind.endswith("control") and math.isfinite(entry.scaled)
    }


def _ratios(before: Result, after: Result, change: str) -> Numbers:
    fluxes = {("flux_ratio", name, change): after.fluxes[name] / flux for name, flux in before.fluxes.items()}
    return fluxes | {
        ("concentration_ratio", item.id, change): after.concentrations[item.id] / item.concentration
        for item in before.species
        if item.role == "reacting"
    }
