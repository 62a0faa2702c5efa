"""`states`: every steady state that has a model's totals, and how sure it is that none is missing."""

from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from steadystate import api
from steadystate.analysis.states.admission import Admission, admission, is_doubtful
from steadystate.analysis.states.census import Census, Found
from steadystate.analysis.states.landscape import Family, refuse_events
from steadystate.analysis.states.proofs import exact_states
from steadystate.analysis.sweep import logarithms
from steadystate.arguments import checked
from steadystate.arrays import DENSE_LIMIT, largest
from steadystate.deadline import LimitReached
from steadystate.errors import InputError, UnsupportedError, some
from steadystate.kinetics.general.terms import is_linear
from steadystate.network.requirements import broken
from steadystate.network.scope import deep_formulas
from steadystate.options import Options
from steadystate.results.states import States
from steadystate.results.steady import Result
from steadystate.solving.cache import CompiledModel
from steadystate.solving.finding import Finding, Hint
from steadystate.solving.messages import worded
from steadystate.solving.preparation import Problem
from steadystate.solving.solve import run
from steadystate.solving.task import Task

STARTS = 40
_STARTS_IN_LOG_SCALE = 5  # Each is a whole solve of a large network.
_HARDER = 4  # How many times as many starts follow when the index count shows that a state is missing.
_SHUFFLES = 200  # Random steps within the totals from one such start to the next.
_SAME_LN = 1e-5
_LN_RANGE = 200  # Products of concentrations beyond e to this power may be no floats.
_FOLLOWED = ("integration", "uniqueness")


class _Survey(NamedTuple):
    states: list[Result]  # That of `solve` is among them, unless it is not admissible.
    proof: str | None
    starts: int
    faces: int = 1
    index_sum: int | None = None
    warnings: tuple[str, ...] = ()
    left_out: Mapping[Result, Admission] = {}  # Verified states that are not among `states`.
    beyond_pole: tuple[Result, ...] = ()


@checked
def states(
    model: api.ModelSource,
    *,
    starts: int | None = None,
    require: api.Conditions = (),
    rate_constants: api.TableSource = None,
    initial: api.TableSource = None,
    **options: Any,
) -> States:
    """Look for every steady state that has the model's totals and no negative concentration.

    `starts` is the number of points, spread over those totals, from which the engine is run at first.
    States that break a condition of `require`, such as "X <= 1", or a constraint of the model are left out.
    """
    if starts is not None and not (isinstance(starts, int | np.integer) and starts > 0):
        raise InputError(f"--starts must be a positive whole number, not {starts!r}.")
    problem = api.required(api.problem(model, Options(**options), rate_constants, initial), require)
    if problem.options.paper:
        raise UnsupportedError("--paper always starts from x = 0, so it cannot look for other states.")
    with deep_formulas(), np.errstate(all="ignore"):
        task = Task(problem)  # With no settings, so that the proofs see every value as a number.
        refuse_events(task.problem)
        solved, solution, _ = run(task)
        if solution is None:
            return _concluded(_Survey([], None, 0), solved, task.problem)
        ln_c = np.array(list(solution.state.ln_concentrations.values()))
        if len(ln_c) > DENSE_LIMIT or largest(ln_c[ln_c > -np.inf]) > _LN_RANGE:
            survey = _in_log_scale(task, problem, solved, starts or _STARTS_IN_LOG_SCALE)
        else:
            amounts = solution.finding.point
            if len(ln_c):
                amounts = np.array([solved.amounts[name] for name in solution.state.variables])
            known = Found(solution.finding._replace(point=amounts), task.monitor)
            survey = _in_general(task, solved, known, list(solution.state.rates), starts or STARTS)
    return _concluded(survey, solved, task.problem)


def _in_general(task: Task, solved: Result, known: Found, piling: list[str], starts: int) -> _Survey:
    problem, landscape = task.problem, Family(task.simulator, piling).at(task.settings)
    census = Census(landscape, problem.options)
    if solved.converged and landscape.is_admissible(known.finding.point):
        census.found.append(known := known._replace(finding=_with_frozen_at_start(census, known.finding)))
    if (proof := _proof(census, lambda: _is_in_detailed_balance(task, solved))) is None:
        census.run(starts)
        census.follow_totals()
        if census.index_sum() not in (1, None):
            census.run(_HARDER * starts)
    points = {solved if f is known else landscape.result(problem, *f): f.finding.point for f in census.found}
    verdicts = {result: admission(landscape, y) for result, y in points.items()}
    results = [result for result, verdict in verdicts.items() if verdict is Admission.LISTED]
    left_out = {result: verdict for result, verdict in verdicts.items() if verdict is not Admission.LISTED}
    index_sum, warnings = census.index_sum(), []
    if proof is None and index_sum not in (1, None) and results:
        warnings.append(
            f"The indices of the states add up to {index_sum}, not 1: a state is missing, "
            "or the model can grow without bound or turn negative."
        )
    if any(is_doubtful(landscape, points[result]) for result in left_out):
        proof = None
        warnings.append("A state that is left out lies so close to the edge of what is allowed that it may belong.")
    if census.stopped:
        warnings.append(f"The search was cut short: {worded(census.stopped)}.")
    if proof is None and not census.faces.exhaustive:
        warnings.append("Species can be absent in too many combinations to try them all.")
    beyond = tuple(result for result in results if landscape.is_beyond_pole(points[result]))
    faces = 1 if proof else len(census.faces.supports)
    return _Survey(results, proof, census.starts, faces, index_sum, tuple(warnings), left_out, beyond)


def _with_frozen_at_start(census: Census, finding: Finding) -> Finding:
    return finding._replace(point=census.landscape.with_frozen_at_start(finding.point))


def _proof(census: Census, is_in_detailed_balance: Callable[[], bool]) -> str | None:
    """Why the census is complete, if it is. The states that an exact count finds are added to it.

    The count stands only if its points and the verified states match one to one.
    """
    try:
        exact = exact_states(census.landscape, census.clock)
    except LimitReached:
        exact = None
    if exact is not None:
        for y in exact:
            if census.place_of(y) is None:
                census.consider(y)
        places = {census.place_of(y) for y in exact}
        if None not in places and len(places) == len(exact) == len(census.found):
            return "the rates are ratios of polynomials, whose zeros were counted exactly"
    if len(census.found) != 1 or census.landscape.family.frozen:
        return None
    if census.found[0].finding.stable and is_linear(census.landscape.family.system):
        return "the equations are linear and not singular"
    if census.faces.exhaustive and len(census.faces.supports) == 1 and is_in_detailed_balance():
        return "it is in detailed balance, so no other state is positive, and the totals allow none on the boundary"
    return None


def _is_in_detailed_balance(task: Task, solved: Result) -> bool:
    if task.core is None:
        return False
    in_log_scale = replace(task.problem, options=replace(task.options, strategy="continuation"))
    return run(Task(in_log_scale, task.compiled), Hint(logarithms(solved))).result.reached_by == "uniqueness"


def _in_log_scale(task: Task, problem: Problem, solved: Result, starts: int) -> _Survey:
    """Continue from other points with the same totals, each of which sets out on another path."""
    found, model = [solved] if solved.converged else [], problem.model
    network, random = task.network, np.random.default_rng(0)
    assert network is not None
    N, names = network.structure.N, network.structure.species
    amounts = network.initial * network.volumes
    tries = 0 if solved.reached_by == "uniqueness" else starts
    for _ in range(tries):
        for _ in range(_SHUFFLES):  # No step takes more of a species than there is.
            extents = random.uniform(-1, 1, N.shape[1]) / (abs(N).T @ (abs(N).sum(axis=1) / amounts))
            amounts = amounts + N @ np.nan_to_num(extents, posinf=0.0, neginf=0.0)
        moved = {
            name: replace(model.species[name], initial=c, initial_is_amount=False)
            for name, c in zip(names, (amounts / network.volumes).tolist())
        }
        assignments = {name: formula for name, formula in model.initial_assignments.items() if name not in moved}
        elsewhere = replace(model, species={**model.species, **moved}, initial_assignments=assignments, ln_guess={})
        other = run(Task(replace(problem, model=elsewhere), CompiledModel(structure=network.structure))).result
        if other.converged and _is_new(other, found):
            verified = run(Task(problem, task.compiled), Hint(logarithms(other))).result
            found += [verified] if verified.converged and _is_new(verified, found) else []
    warning = "In a network of this size or range, only states in which all species are present were looked for."
    if task.core is None:
        warning = "In a network of this size or range, only states that a continuation ends at were looked for."
    left_out = {result: verdict for result in found if (verdict := _admission(result)) is not Admission.LISTED}
    listed = [result for result in found if result not in left_out]
    return _Survey(listed, None, tries + 1, warnings=(warning,), left_out=left_out)


def _admission(result: Result) -> Admission:
    """For a state of which there is only the result."""
    if any(item.concentration < 0 and item.role != "held" for item in result.species):
        return Admission.NEGATIVE
    amounts, concentrations, fluxes = (
        [*part.values()] for part in (result.amounts, result.concentrations, result.fluxes)
    )
    is_broken = broken(result.model, amounts, concentrations, fluxes, result.values)
    return Admission.UNWANTED if is_broken else Admission.LISTED


def _is_new(result: Result, known: list[Result]) -> bool:
    return not any(np.allclose(logarithms(result), logarithms(other), rtol=0, atol=_SAME_LN) for other in known)


def _counted(found: list[Result]) -> str:
    points = sum(result.isolated is False for result in found)
    others = [result.stable for result in found if result.isolated is not False]
    kinds = f"{others.count(True)} stable" + (f" and {others.count(None)} undecided" if None in others else "")
    parts = [f"{len(others)} steady state{'s' * (len(others) > 1)}, {kinds}"] if others else []
    parts += [f"{points} point{'s' * (points > 1)} on a continuum of steady states"] if points else []
    return ", and ".join(parts) or "No steady state"


def _concluded(survey: _Survey, solved: Result, problem: Problem) -> States:
    kept = list(survey.states)
    kept.sort(key=lambda result: np.nan_to_num([*result.concentrations.values(), *result.values.values()]).tolist())
    is_reached = solved in kept and (solved.reached_by in _FOLLOWED)
    warnings = [*problem.model.warnings, *survey.warnings]
    if any(result.isolated is False for result in kept):
        warnings.append("Some states lie on a continuum, of which only single points are listed.")
    if not solved.converged:
        warnings.append(f"From the initial values: {solved.message}")
    elif survey.left_out.get(solved) is Admission.UNWANTED:
        warnings.append("The initial values lead to a state that breaks a requirement, which is not listed.")
    elif solved not in kept:
        warnings.append("The initial values lead to a state with a negative concentration, which is not listed.")
    if beyond := [str(k) for k, result in enumerate(kept) if result in survey.beyond_pole]:
        warnings.append(
            f"Beyond a pole of a rate law, where a denominator has another sign than at the initial values: "
            f"state {some(beyond)}. Such a state may have no meaning; --require can leave it out."
        )
    count, unwanted = _counted(kept), Counter(survey.left_out.values())[Admission.UNWANTED]
    if survey.proof:
        message = f"{count}. There is no{' other' if kept else 'ne'}: {survey.proof}."
    else:
        boundary = f", with {survey.faces} combinations of absent species" if survey.faces > 1 else ""
        indices = ", and the indices add up" if survey.index_sum == 1 else ""
        effort = f"{survey.starts} starts were tried{boundary}{indices}"
        message = f"{count}. There may be more: {effort}." if kept else f"{count} found: {effort}."
    if unwanted:
        message += f" Left out for breaking a requirement: {unwanted} state{'s' * (unwanted > 1)}."
    return States(
        states=tuple(kept),
        reached=kept.index(solved) if is_reached else None,
        complete=survey.proof is not None,
        message=message,
        starts=survey.starts,
        index_sum=survey.index_sum,
        warnings=tuple(warnings),
        solved=solved,
        beyond_pole=tuple(result in survey.beyond_pole for result in kept),
        excluded=unwanted,
    )
