"""A route's solution as a result: values by identifier, and the verdict in words."""

import math
from collections.abc import Sequence
from dataclasses import replace

from steadystate.errors import some
from steadystate.network.bounds import closed_with_flux
from steadystate.network.model import Model, Species
from steadystate.results.steady import ReactionValue, Result, SolverSummary, SpeciesValue, VariableValue
from steadystate.solving.monitor import Monitor
from steadystate.solving.preparation import Problem
from steadystate.solving.route import Finding, Solution
from steadystate.solving.state import State
from steadystate.verification.stability import Stability, undecided

_NOT_FOLLOWED_WITH_DELAYS = "With its delays, the model may go elsewhere from its initial values."


def assemble(problem: Problem, solution: Solution, monitor: Monitor) -> Result:
    model, options, (finding, state) = problem.model, problem.options, solution
    if model.delayed:
        finding = _without_dynamics(finding, options.tol)
    evidence, converged = finding.evidence, finding.accepted(options.tol)
    species = _species(model, state, dict(zip(state.variables, evidence.imbalances.tolist())))
    cautions = _cautions(finding, state, species, model) if converged else []
    closed = closed_with_flux(model, dict(zip(model.reactions, state.fluxes))) if converged else []
    stability = finding.stability if converged else Stability()
    return Result(
        status="converged" if converged else finding.failure,
        message=_success(finding, cautions) if converged else _failure(finding, options.tol),
        imbalance=evidence.imbalance,
        pool_imbalance=evidence.pool_imbalance,
        drift=evidence.drift,
        distance=evidence.distance,
        stable=stability.stable,
        isolated=finding.isolated if converged else None,
        reached_by=finding.reached_by if converged else None,
        rank=state.rank,
        solver=SolverSummary(options.method, monitor.iterations, monitor.evaluations, monitor.seconds, finding.stop),
        species=species,
        reactions=tuple(
            ReactionValue(r.id, r.name, flux + 0.0) for r, flux in zip(model.reactions.values(), state.fluxes)
        ),
        variables=tuple(VariableValue(name, value + 0.0, _setter(model, name)) for name, value in state.others.items()),
        _find_laws=state.laws,
        left_out=model.left_out,
        warnings=(*model.warnings, *closed, *cautions),
        kinetics=problem.kinetics,
        provenance=problem.provenance,
        history=tuple(monitor.history),
        model=model if state.time in (None, model.time) else replace(model, time=state.time),
        eigenvalues=stability.eigenvalues,
        why_undecided=stability.reason or None,
        events=finding.fired,
        accumulation=state.rates,
        gross_fluxes=tuple(state.gross_fluxes),
        time_course=None if converged else finding.time_course,
    )


def without_a_point(problem: Problem, monitor: Monitor, cause: str) -> Result:
    """The result of a solve that a limit ended before it could describe any point. It has no values."""
    return Result(
        status="limit",
        message=f"No steady state found: {cause}.",
        imbalance=math.inf,
        pool_imbalance=math.inf,
        drift=math.inf,
        distance=None,
        stable=None,
        isolated=None,
        reached_by=None,
        rank=0,
        solver=SolverSummary(problem.options.method, monitor.iterations, monitor.evaluations, monitor.seconds),
        species=(),
        reactions=(),
        variables=(),
        _find_laws=tuple,
        left_out=problem.model.left_out,
        warnings=problem.model.warnings,
        kinetics=problem.kinetics,
        provenance=problem.provenance,
        history=tuple(monitor.history),
        model=problem.model,
    )


def _without_dynamics(finding: Finding, tol: float) -> Finding:
    """A delay moves no steady state, but all that was seen of the motion and of stability holds only without it."""
    if finding.accepted(tol):
        remarks = (_NOT_FOLLOWED_WITH_DELAYS,) if finding.isolated is False else ()
        return replace(finding, reached_by="direct", stability=undecided("the delays were ignored"), remarks=remarks)
    return replace(finding, cause=f"without its delays, {finding.cause}") if finding.cause else finding


def _species(model: Model, state: State, imbalances: dict[str, float]) -> tuple[SpeciesValue, ...]:
    return tuple(
        SpeciesValue(
            item.id,
            item.name,
            item.compartment,
            c + 0.0,
            _ln(c, state.ln_concentrations.get(item.id)),
            amount + 0.0,
            initial,
            _role(model, item, imbalances),
            None if item.id in state.rates else imbalances.get(item.id),
        )
        for item, c, amount, initial in zip(
            model.species.values(), state.concentrations, state.amounts, state.initial_concentrations
        )
    )


def _ln(concentration: float, known: float | None) -> float | None:
    if known is not None:
        return known if known > -math.inf else None
    return math.log(concentration) if concentration > 0 else None


def _role(model: Model, species: Species, variables: dict[str, float]) -> str:
    if species.id in model.assignment_rules or species.id in model.rate_rules:
        return _setter(model, species.id)
    if species.held:
        return "algebraic rule" if species.id in variables else "held"
    return "reacting"


def _setter(model: Model, name: str) -> str:
    if name in model.assignment_rules or name in model.rate_rules:
        return "rate rule" if name in model.rate_rules else "assignment rule"
    return "event" if any(name in event.assignments for event in model.event_rules.values()) else "algebraic rule"


def _cautions(finding: Finding, state: State, species: Sequence[SpeciesValue], model: Model) -> list[str]:
    cautions = []
    if finding.stable is False:
        cautions.append("The steady state is unstable: a small disturbance grows.")
    cautions += finding.remarks
    if finding.isolated is False:
        place = ", at a place set by the initial values" if finding.reached_by == "integration" else ""
        cautions.append(f"The steady state is not isolated: it lies on a continuum{place}.")
    if negative := [f"{item.id} = {item.concentration:.3g}" for item in species if item.concentration < 0]:
        cautions.append(f"The steady state has a negative concentration: {some(negative)}.")
    if state.rates:
        piles = [
            name if rate is None else f"{name} (by {rate:.3g} per unit of time)" for name, rate in state.rates.items()
        ]
        cautions.append(f"These keep accumulating, and have no value: {some(piles)}.")
    if undefined := _undefined(state, model):
        cautions.append(f"The value of {some(undefined)} is not a finite number there, or never comes to rest.")
    return cautions


def _undefined(state: State, model: Model) -> list[str]:
    values = [*state.concentrations, *state.fluxes, *state.others.values()]
    if all(map(math.isfinite, values)):
        return []
    names = [*model.species, *model.reactions, *state.others]
    return [name for name, value in zip(names, values) if not math.isfinite(value) and name not in state.rates]


def verified(stable: bool | None, imbalance: float, drift: float) -> str:
    """The first sentence of a success."""
    return f"{'Stable steady' if stable else 'Steady'} state verified: imbalance {imbalance:.1e}, drift {drift:.1e}."


def _success(finding: Finding, cautions: list[str]) -> str:
    evidence, stability = finding.evidence, finding.stability
    sentences = [verified(stability.stable, evidence.imbalance, evidence.drift), *cautions]
    if stability.reason and finding.isolated is not False:  # A continuum has been named already.
        sentences.append(f"Stability is undecided: {stability.reason}.")
    return " ".join(sentences)


def _failure(finding: Finding, tol: float) -> str:
    if finding.failure in ("unbounded", "oscillating"):
        sentences = [f"No steady state{' found' if finding.failure == 'oscillating' else ''}: {finding.cause}."]
    else:
        sentences = [f"No steady state found: {finding.cause}." if finding.cause else "No steady state found."]
        sentences += [] if finding.evidence.accepts(tol) else [finding.evidence.shortfall(tol)]
    return " ".join(filter(None, [*sentences, finding.advice]))
