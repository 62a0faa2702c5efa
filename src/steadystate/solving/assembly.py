"""A route's solution as a result: values by identifier, with the verdict and its cautions."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from steadystate.network.bounds import closed_with_flux
from steadystate.network.model import Model, Species
from steadystate.network.requirements import broken
from steadystate.network.variation import identifiers
from steadystate.outcomes import Growth, Note, Remark, Status, Undecided
from steadystate.results.steady import Attempt, ReactionValue, Result, SolverSummary, SpeciesValue, VariableValue
from steadystate.solving import messages
from steadystate.solving.finding import Finding, Solution
from steadystate.solving.monitor import Monitor
from steadystate.solving.preparation import Problem
from steadystate.solving.state import State
from steadystate.verification.stability import Stability, undecided

# A named tuple's own constructor is written in Python, and takes three times as long.
_species_value: Callable[..., Any] = partial(tuple.__new__, SpeciesValue)
_reaction_value: Callable[..., Any] = partial(tuple.__new__, ReactionValue)


def assemble(problem: Problem, solution: Solution, monitor: Monitor, attempts: Sequence[Attempt] = ()) -> Result:
    """Build the result of a solve."""
    model, options, (finding, state, _) = problem.model, problem.options, solution
    evidence, status = finding.evidence, finding.status(options.tol)
    converged = status is Status.CONVERGED
    if converged:
        finding = _without_dynamics(finding) if model.delayed else finding
        stability, cautions = finding.stability, _cautions(finding, state, model)
        message = messages.success(evidence, stability, cautions, on_continuum=finding.isolated is False)
        cautions = closed_with_flux(model, state.fluxes) + cautions
    else:
        stability, cautions = Stability(), []
        negative = _turned_negative(finding, state, model)
        message = messages.failure(finding.causes, evidence, options.tol, negative, delayed=model.delayed)
    if finding.cycle and not model.delayed:
        message += " " + messages.worded(Note(Remark.ON_CYCLE, value=finding.cycle.period))
    if finding.fired:
        cautions += _overwritten(problem, finding)
    fluxes = [(r.id, r.name, flux + 0.0) for r, flux in zip(model.reactions.values(), state.fluxes)]
    return Result(
        status=status.value,
        message=message,
        imbalance=evidence.imbalance,
        pool_imbalance=evidence.balances.pool_imbalance,
        drift=evidence.balances.drift,
        distance=evidence.distance,
        stable=stability.stable,
        isolated=finding.isolated if converged else None,
        reached_by=finding.reached_by if converged else None,
        rank=state.rank,
        solver=SolverSummary(options.method, monitor.iterations, monitor.evaluations, monitor.seconds, finding.stop),
        species=_species(model, state, dict(zip(state.variables, evidence.balances.imbalances.tolist()))),
        reactions=tuple(map(_reaction_value, fluxes)),
        variables=tuple(VariableValue(name, value + 0.0, _setter(model, name)) for name, value in state.others.items()),
        _find_laws=state.laws,
        left_out=model.left_out,
        warnings=(*model.warnings, *cautions),
        kinetics=problem.kinetics,
        provenance=problem.provenance,
        history=tuple(monitor.history),
        model=model if state.time in (None, model.time) else replace(model, time=state.time),
        eigenvalues=stability.eigenvalues,
        why_undecided=messages.worded(stability.reason) if stability.reason else None,
        events=finding.fired,
        accumulation=state.rates,
        gross_fluxes=tuple(state.gross_fluxes),
        time_course=None if converged else finding.time_course,
        attempts=tuple(attempts),
        cycle=None if model.delayed else finding.cycle,
    )


def without_a_point(problem: Problem, monitor: Monitor, limit: Note, attempts: Sequence[Attempt]) -> Result:
    """Build the result of a solve that a limit ended before it could describe any point. It has no values."""
    return Result(
        status=Status.LIMIT.value,
        message=messages.failure([limit], None, problem.options.tol),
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
        attempts=tuple(attempts),
    )


def _without_dynamics(finding: Finding) -> Finding:
    """Drop all that was seen of the motion and of stability. A delay moves no steady state, but it changes those."""
    remarks = (Note(Remark.DELAYS),) if finding.isolated is False else ()
    return finding._replace(reached_by="direct", stability=undecided(Undecided.DELAYS), remarks=remarks)


def _species(model: Model, state: State, imbalances: dict[str, float]) -> tuple[SpeciesValue, ...]:
    species, known = model.species.values(), state.ln_concentrations
    logarithms = [math.log(c) if c > 0 else None for c in state.concentrations]
    if known:
        exact = [known.get(name, ln_c) for name, ln_c in zip(model.species, logarithms)]
        logarithms = [ln_c if ln_c is not None and ln_c > -math.inf else None for ln_c in exact]
    rows = [
        (
            item.id,
            item.name,
            item.compartment,
            c + 0.0,
            ln_c,
            amount + 0.0,
            initial,
            _role(model, item, imbalances),
            None if item.id in state.rates else imbalances.get(item.id),
        )
        for item, c, ln_c, amount, initial in zip(
            species, state.concentrations, logarithms, state.amounts, state.initial_concentrations
        )
    ]
    return tuple(map(_species_value, rows))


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


def _cautions(finding: Finding, state: State, model: Model) -> list[str]:
    cautions = [messages.UNSTABLE] if finding.stable is False else []
    cautions += map(messages.worded, finding.remarks)
    if finding.isolated is False:
        cautions.append(messages.on_continuum(reached=finding.reached_by == "integration"))
    if negative := {name: c for name, c in zip(model.species, state.concentrations) if c < 0}:
        cautions.append(messages.negative(negative))
    if model.requirements and (unmet := broken(model, state.amounts, state.concentrations, state.fluxes, state.others)):
        cautions.append(messages.worded(Note(Remark.UNMET, unmet)))
    if state.rates:
        cautions.append(messages.accumulating(state.rates))
    if undefined := _undefined(state, model):
        cautions.append(messages.without_value(undefined))
    return cautions


def _turned_negative(finding: Finding, state: State, model: Model) -> list[Note]:
    """Name the species that a failed solve has followed below zero, unless its causes say so already."""
    said = {name for cause in finding.causes if cause.kind is Growth.FALLS for name in cause.names}
    values = zip(model.species, state.initial_concentrations, state.concentrations)
    names = [name for name, first, last in values if last < 0 <= first and name not in said]
    return [Note(Remark.TURNED_NEGATIVE, names)] if names and finding.moment else []


def _overwritten(problem: Problem, finding: Finding) -> list[str]:
    """Warn if an event has replaced a value that the user gave. One that builds on the value does not replace it."""
    fired = (problem.model.event_rules[name] for name in {event.id for event in finding.fired})
    replaced = {
        name for event in fired for name, formula in event.assignments.items() if name not in identifiers(formula)
    }
    names = sorted(replaced.intersection(problem.provenance["options"]["set"], problem.settings))
    return [messages.worded(Note(Remark.OVERWRITTEN, names))] if names else []


def _undefined(state: State, model: Model) -> list[str]:
    values = [*state.concentrations, *state.fluxes, *state.others.values()]
    if all(map(math.isfinite, values)):
        return []
    names = [*model.species, *model.reactions, *state.others]
    return [name for name, value in zip(names, values) if not math.isfinite(value) and name not in state.rates]
