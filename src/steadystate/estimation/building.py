"""`parameterize`: from a reference state to a model. It counts as stable only once `solve` says so of its file."""

import math
import os
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from steadystate import api
from steadystate.arguments import checked
from steadystate.errors import some
from steadystate.estimation.constants import constants_for
from steadystate.estimation.drafting import Spelling, blueprint_of, spelling_of
from steadystate.estimation.linear import Mode
from steadystate.estimation.origins import contradictions, estimates
from steadystate.estimation.reference import Reference, reference_of
from steadystate.estimation.settings import SOLVER_OPTIONS, settings_from
from steadystate.network.labels import CAUTIONS
from steadystate.network.model import LeftOut
from steadystate.readers.files import File
from steadystate.results.parameterization import Contradiction, Parameterization, UnstableMode
from steadystate.results.steady import Result
from steadystate.writers.sbml.cell import cell_sbml

Watch = Callable[[str], None]

_SAME_FLUX = 1e-6  # The file has 15 digits, and the solve may refine the state within its tolerance.
_NAMED_IN_MODE, _LEAST_SHARE = 5, 0.05


def unwatched(_: str) -> None:
    pass


@checked
def parameterize(
    model: api.ModelSource,
    *,
    fluxes: api.TableSource = None,
    concentrations: api.TableSource = None,
    energies: api.TableSource = None,
    constants: api.TableSource = None,
    progress: Watch | None = None,
    **options: Any,
) -> Parameterization:
    """Give a constraint-based model kinetics under which its fluxes are a stable steady state.

    Each table is a path, a data frame or, but for `constants`, a mapping. The other keywords are `law`, `seed`,
    `objective`, `bounds`, `knock_out`, `fix`, `skip_unknown`, `volume`, `temperature` and the solver's options;
    docs/parameterize.md describes them. Finding no stable model is a result, not an exception.
    """
    settings, watch = settings_from(options), progress or unwatched
    tables = {"fluxes": fluxes, "concentrations": concentrations, "energies": energies, "constants": constants}
    return build(reference_of(api.load(model), tables, settings, watch), settings.seed, watch)


def build(reference: Reference, seed: int, watch: Watch = unwatched) -> Parameterization:
    watch("drawing constants")
    cell, spelling = reference.cell, spelling_of(reference)
    with threadpool_limits(1):  # The last bits of a matrix product depend on the number of threads.
        constants = constants_for(reference, seed, watch)
    values, uphill = estimates(reference, constants), contradictions(reference)
    modes = tuple(_named(mode, reference, spelling) for mode in constants.unstable)
    species, reactions = spelling.species, spelling.reactions
    provenance = {**reference.provenance, "options": reference.settings.as_dict() | {"seed": seed}}
    attempt = Parameterization(
        status="unstable",
        message=_instability(modes, reference),
        sbml=None,
        model=None,
        state=None,
        growth_reaction=cell.growth and reactions[cell.growth],
        growth_rate=float(cell.fluxes[cell.reactions.index(cell.growth)]) if cell.growth else None,
        values=tuple(
            item._replace(
                reaction=reactions.get(item.reaction, item.reaction), species=species.get(item.species, item.species)
            )
            for item in values
        ),
        contradictions=tuple(item._replace(reaction=reactions[item.reaction]) for item in uphill),
        unstable_modes=modes,
        left_out=tuple(_left_out(reference)),
        warnings=(*reference.warnings, *_contradiction_warning(uphill)),
        provenance=provenance,
        source=reference.network.model.source,
    )
    if modes:
        return attempt
    watch("writing and checking the model")
    sbml = cell_sbml(blueprint_of(reference, constants.sites, values, spelling, _notes(provenance)))
    model = api.load(File(spelling.model, sbml.encode()))
    state = api.solve(model, **reference.settings.solver)
    if doubt := _doubt(state, reference, spelling):
        return replace(attempt, status="unverified", message=f"No stable model was confirmed: {doubt}", state=state)
    return replace(attempt, status="stable", message=_success(attempt, state), sbml=sbml, model=model, state=state)


def _doubt(state: Result, reference: Reference, spelling: Spelling) -> str | None:
    if not (state.converged and state.stable):
        return f"of its reference state, solve says: {state.message}"
    for name, flux in zip(reference.cell.reactions, reference.cell.fluxes.tolist()):
        found = state.fluxes[spelling.reactions[name]]
        if not math.isclose(found, flux, rel_tol=max(_SAME_FLUX, reference.settings.solver["tol"])):
            return f"its steady flux of {name} is {found:.6g}, where it should be {flux:.6g}."
    return None


def _success(attempt: Parameterization, state: Result) -> str:
    growth = f", growing at {attempt.growth_rate:.3g} per hour" if attempt.growth_rate else ""
    return (
        f"A stable model of {len(state.species)} species and {len(state.reactions)} reactions{growth}. "
        "Its kinetics are estimated, not measured."
    )


def _named(mode: Mode, reference: Reference, spelling: Spelling) -> UnstableMode:
    first, *others = np.argsort(-mode.participation, kind="stable")[:_NAMED_IN_MODE]
    members = [first, *(i for i in others if mode.participation[i] >= _LEAST_SHARE)]
    shares = {spelling.species[reference.cell.species[i]]: float(mode.participation[i]) for i in members}
    return UnstableMode(mode.value, shares)


def _instability(modes: tuple[UnstableMode, ...], reference: Reference) -> str:
    listed = some(f"({', '.join(mode.species)}) at {mode.eigenvalue.real:.3g} per hour" for mode in modes)
    count = "mode grows" if len(modes) == 1 else "modes grow"
    advice = "--law modular, " if reference.settings.law != "modular" else "another --seed, "
    return (
        f"No stable model was found: {len(modes)} {count}, in the species {listed}. "
        f"Try {advice}or hold one of these species with --fix, and check the measurements near them."
    )


def _contradiction_warning(uphill: list[Contradiction]) -> list[str]:
    listed = some(f"{item.reaction} ({abs(item.dG_as_measured):.3g} kJ/mol)" for item in uphill)
    return (
        [f"As measured, the flux would run uphill in {listed}. Values were adjusted; see --report."] if uphill else []
    )


def _left_out(reference: Reference) -> Iterator[LeftOut]:
    network, reactions, species = reference.network, set(reference.cell.reactions), set(reference.cell.species)
    for name, flux in zip(network.reactions, reference.fluxes):
        if name not in reactions:
            yield LeftOut(name, "reaction", "an exchange, whose species is held" if flux else "no flux")
    yield from (LeftOut(name, "species", "in no remaining reaction") for name in network.species if name not in species)


def _notes(provenance: Mapping[str, Any]) -> list[str]:
    """They name no folder and no date, so that the same inputs give the same bytes anywhere."""
    files = {role: item["file"] for role, item in provenance.items() if isinstance(item, Mapping) and "file" in item}
    tables = "; ".join(f"{role} from {os.path.basename(name)}" for role, name in files.items())
    options = {name: value for name, value in provenance["options"].items() if name not in SOLVER_OPTIONS}
    chosen = ", ".join(f"{name} = {value}" for name, value in options.items() if value or name == "seed")
    return [
        CAUTIONS["estimated"],
        f"Made by steadystate parameterize {provenance['version']} from {os.path.basename(provenance['input'])}, with "
        f"{tables or 'no measurements'} ({chosen}). The annotation `origin` says where each value comes from.",
        "The model is one gram of dry weight, so a flux in mmol/h is one in mmol/gDW/h, and that of growth is its rate "
        "per hour. level_ID scales the enzyme of a reaction. ln_Keq_ID refers to 1 M, without water and protons.",
        "It has no allosteric or genetic regulation, no dilution by growth, and no reaction that carried no flux.",
    ]
