"""A route's finding as a result: values by identifier, and the verdict in words."""

import math
from collections.abc import Sequence

from steadystate.errors import some
from steadystate.network.model import Model, Species
from steadystate.results.steady import (
    ReactionValue,
    Result,
    SolverSummary,
    SpeciesValue,
    VariableValue,
)
from steadystate.solving.monitor import Monitor
from steadystate.solving.preparation import Problem
from steadystate.solving.state import State
from steadystate.verification.evidence import Finding


def assemble(problem: Problem, finding: Finding, state: State, monitor: Monitor, stop: str | None = None) -> Result:
    model, options, evidence = problem.model, problem.options, finding.evidence
    imbalances = dict(zip(state.variables, evidence.imbalances.tolist()))
    species = tuple(
        SpeciesValue(
            item.id,
            item.name,
            item.compartment,
            c + 0.0,
            _ln(c, state.ln_concentrations.get(item.id)),
            amount + 0.0,
            initial,
            _role(model, item),
            imbalances.get(item.id),
        )
        for item, c, amount, initial in zip(
            model.species.values(), state.concentrations, state.amounts, state.initial_concentrations
        )
    )
    converged = finding.accepted(options.tol)
    cautions = _cautions(finding, species) if converged else []
    # A delay leaves the steady states where they are, but the Jacobian then says nothing of their stability.
    stable = finding.stable if converged and not model.delayed else None
    return Result(
        status="converged" if converged else finding.failure,
        message=_success(finding, stable, cautions) if converged else _failure(finding, options.tol),
        imbalance=evidence.imbalance,
        pool_imbalance=evidence.pool_imbalance,
        drift=evidence.drift,
        distance=evidence.distance,
        stable=stable,
        isolated=finding.isolated if converged else None,
        reached_by=finding.reached_by if converged else None,
        rank=state.rank,
        solver=SolverSummary(options.method, monitor.iterations, monitor.evaluations, monitor.seconds, stop),
        species=species,
        reactions=tuple(
            ReactionValue(r.id, r.name, flux + 0.0) for r, flux in zip(model.reactions.values(), state.fluxes)
        ),
        variables=tuple(
            VariableValue(name, value + 0.0, "rate rule" if name in model.rate_rules else "assignment rule")
            for name, value in state.others.items()
        ),
        _find_laws=state.laws,
        left_out=model.left_out,
        warnings=(*model.warnings, *cautions),
        kinetics=problem.kinetics,
        provenance=problem.provenance,
        history=tuple(monitor.history),
        model=model,
    )


def _ln(concentration: float, known: float | None) -> float | None:
    if known is not None:
        return known if known > -math.inf else None
    return math.log(concentration) if concentration > 0 else None


def _role(model: Model, species: Species) -> str:
    if species.id in model.assignment_rules:
        return "assignment rule"
    return "rate rule" if species.id in model.rate_rules else "held" if species.held else "reacting"


def _cautions(finding: Finding, species: Sequence[SpeciesValue]) -> list[str]:
    cautions = []
    if finding.stable is False:
        cautions.append("The steady state is unstable: a small disturbance grows.")
    if finding.remark:
        cautions.append(finding.remark)
    if finding.isolated is False:
        cautions.append(
            "The steady state is not isolated: it lies on a continuum, at a place set by the initial values."
        )
    if negative := [f"{item.id} = {item.concentration:.3g}" for item in species if item.concentration < 0]:
        cautions.append(f"The steady state has a negative concentration: {some(negative)}.")
    if undefined := [item.id for item in species if not math.isfinite(item.concentration)]:
        cautions.append(f"The concentration of {some(undefined)} is not a finite number there.")
    return cautions


def _success(finding: Finding, stable: bool | None, cautions: list[str]) -> str:
    evidence = finding.evidence
    figures = f"imbalance {evidence.imbalance:.1e}, drift {evidence.drift:.1e}"
    return " ".join([f"{'Stable steady' if stable else 'Steady'} state verified: {figures}.", *cautions])


def _failure(finding: Finding, tol: float) -> str:
    if finding.failure == "unbounded":
        return f"No steady state: {finding.cause}."
    head = f"No steady state found: {finding.cause}." if finding.cause else "No steady state found."
    return head if finding.evidence.accepts(tol) else f"{head} {finding.evidence.shortfall(tol)}"
