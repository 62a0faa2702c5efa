"""The words for everything in `outcomes.py`. No other module words a verdict, and none reads these words."""

import math
from collections.abc import Iterator, Mapping, Sequence
from enum import Enum

from steadystate.errors import some
from steadystate.outcomes import (
    Fault,
    Flows,
    Growth,
    Limit,
    Motion,
    Note,
    Remark,
    Singularity,
    Stall,
    Status,
    Undecided,
    status_of,
)
from steadystate.solving.plan import INTEGRATION_LIMIT, Reason
from steadystate.verification.evidence import Evidence
from steadystate.verification.stability import Stability
from steadystate.verification.thresholds import ROUNDING_FLOOR

# A wording has the fields of a `Note`. A pair is for one name and for several.
Wordings = dict[Enum, str | tuple[str, str]]

REASONS = {
    Reason.ASKED_FOR: "the options ask for it",
    Reason.ARBITRARY_START: "the network has no real rate constants or no real initial values to follow",
    Reason.EXTREME_CONSTANTS: "a rate constant is beyond the range of a float",
    Reason.LARGE: f"the network is reversible mass action with more than {INTEGRATION_LIMIT} species",
    Reason.SMALL: "the model is small, and has no events, inputs or constraints",
    Reason.GENERAL: "it works for any kinetics, and shows where the initial values lead",
    Reason.REVERSIBLE: "it shows where the initial values lead, and continuation can take over if it gets hard",
    Reason.POSITIVE_STATE_EXISTS: "a reversible network has a positive steady state, which integration did not reach",
    Reason.FAST_REACTIONS: "the fast reactions could not be followed as instantaneous",
    Reason.ON_BRANCH: "the last point of the scan predicts this one",
    Reason.BRANCH_ENDED: "the state is not close to the last point of the scan",
}

_CAUSES: Wordings = {
    Limit.TIME: "the time limit of {value:g} s was reached",
    Limit.ITERATIONS: "the limit of {value:d} iterations was reached",
    Limit.STATES: "the limit of {value:,d} states was reached",
    Limit.PAPER_ITERATIONS: "the published protocol stopped: {names}",
    Stall.PAPER_NO_STEP: "the published protocol stopped: {names}",
    Stall.PAPER_STOPPED: "the published protocol stopped at {names}",
    Stall.NOT_SETTLED: "the model had not settled by t = {value:.3g}",
    Stall.INTEGRATION_FAILED: "the integration could not get past t = {value:.3g}",
    Stall.ROUNDING: "rounding stopped the integration at t = {value:.3g}",
    Stall.CONSTRAINTS_UNSOLVED: "the fast reactions and algebraic rules do not come to rest at t = {value:.3g}",
    Stall.EVENT_CASCADE: "the event {names} and others trigger each other without end at one moment",
    Stall.RESTS_WITHOUT_STATE: "the model rests where no steady state is found",
    Stall.LEFT_DOMAIN: (
        "by t = {value:.3g} a rate has taken a fractional power of a negative number, so the course is undefined"
    ),
    Stall.TRACE_REGROWS: "{names} fell too low to follow, and can grow back",
    Stall.OSCILLATION_MISSED: (
        "from about t = {value:.3g} an oscillation would grow from any disturbance, but was too small to follow"
    ),
    Stall.STILL_GROWING: "{because}, with {names} still growing",
    Stall.ENGINE_STOPPED: "the engine stopped short of one",
    Stall.INPUT_NEVER_RESTS: "an input keeps changing with time",
    Stall.CONTINUATION_LOST: "the continuation got no further than s = {value:.3g} of 1",
    Stall.DILUTION_LOST: "the continuation got no further than ln τ = {value:.3g}",
    Stall.DILUTION_OVERFLOWED: "{names} rose past the range of a float along the continuation",
    Growth.RISES: "{names} grows without bound; {flows}",
    Growth.FALLS: "{names} turns negative and falls without bound; {flows}",
    Growth.OTHERS_TOO: ("So does {names}", "So do {names}"),
    Growth.VOLUME: "the volume of {names} grows without bound, but not the concentration of {because}",
    Growth.INPUT: "the input in {names} grows with time without bound, and keeps changing the rates",
    Growth.DILUTED: "{names}",
    Growth.BEYOND_FLOATS: (
        "{names} grows past the range of a float, because the network creates mass; "
        "it would balance only at 1e{value:.0f}"
    ),
    Growth.REST_MOVES: "The rest is not steady either: {because}",
    Singularity.POLE: "the solution ends at t = {value:.4g}, where {law} has a pole",
    Singularity.BLOW_UP: (
        "the solution ends at t = {value:.4g}, where {names} grows without bound in finite time; {flows}"
    ),
    Singularity.NO_VALUE: "the solution ends at t = {value:.4g}, where {law} has no value",
    Singularity.NEGATIVE_BASE: (
        "the solution ends at t = {value:.4g}, where {law} takes a fractional power of a negative number"
    ),
    Motion.EVENTS: ("the event {names} keeps firing", "the events {names} keep firing"),
    Motion.INPUT: "the input in {names} keeps changing with time",
    Motion.CYCLE: "the model keeps circling",
}

_REMARKS: Wordings = {
    Remark.NOT_FOLLOWED: (
        "The dynamics were not followed: if there are several steady states, they may lead to another."
    ),
    Remark.OSCILLATES: "From its initial values the model oscillates, and does not settle at this state.",
    Remark.STILL_OSCILLATING: (
        "From its initial values the model was still oscillating at the end, and may never settle."
    ),
    Remark.FOUND_DIRECTLY: "It was found by a direct solve, and may not be the state that the initial values lead to.",
    Remark.LEFT_BEHIND: "The model pauses near this state and then leaves it. Where it goes is not known: {because}.",
    Remark.PATH_UNDEFINED: "It is not shown that the initial values lead to this state: {because}.",
    Remark.SYMMETRIC: (
        "The equations and the initial values are symmetric in {names}. The model stays at this state only while that "
        "holds exactly: rounding or any disturbance breaks the symmetry."
    ),
    Remark.SYMMETRY_BROKEN: (
        "Rounding broke the symmetry of {names}, so the initial values do not decide which of them prevails."
    ),
    Remark.PASSED_SADDLE: (
        "The model passes within rounding of an unstable state, as it does from a symmetric start, so the initial "
        "values may not decide that it ends here."
    ),
    Remark.ON_THRESHOLD: (
        "The state lies on the threshold of an event's trigger, which the least disturbance may cross."
    ),
    Remark.MAY_LEAVE: "The model comes within the error of integration of this state, and may leave it again.",
    Remark.UNRESOLVED: "{names} fell too low to follow, so it is not shown that the initial values lead to this state.",
    Remark.CREEPING: "The model creeps towards this state too slowly to be followed there, and may not arrive.",
    Remark.IMPRECISE: (
        "The oscillation on the way was not followed closely enough to fix the state's place on the continuum."
    ),
    Remark.TIED_EVENTS: (
        "The events {names} fired at once with no priority between them; the order of the model's list was taken."
    ),
    Remark.WRITTEN_RATES: (
        "The fast reactions were followed at their written rates, and made instantaneous only at the end."
    ),
    Remark.ON_CYCLE: "It settles on a stable cycle with a period of {value:.6g}.",
    Remark.UNMET: "The state does not meet the constraint {names}.",
    Remark.OVERWRITTEN: (
        "An event overwrites the value that was given to {names}. Use --fix to hold it against events.",
        "Events overwrite the values that were given to {names}. Use --fix to hold them against events.",
    ),
    Remark.NO_MEMORY: (
        "Events or inputs make the state depend on the whole way to it, so points of the scan start from the initial "
        "values, and show no hysteresis."
    ),
    Remark.TURNED_NEGATIVE: ("{names} has turned negative.", "{names} have turned negative."),
    Remark.DELAYS: "With its delays, the model may go elsewhere from its initial values.",
}

_FREEZE_TIME = "--at-time T solves with time frozen at T."
_FOLLOW = "--strategy integration follows the dynamics."
_ADVICE: Wordings = {
    Stall.ENGINE_STOPPED: "The default strategy follows the model.",
    Stall.INPUT_NEVER_RESTS: _FREEZE_TIME,
    Stall.DILUTION_LOST: _FOLLOW,
    Stall.DILUTION_OVERFLOWED: _FOLLOW,
    Growth.REST_IS_STEADY: "The rest is steady, and --accumulate gives that state.",
    Motion.EVENTS: ("--ignore-events solves without it.", "--ignore-events solves without them."),
    Motion.INPUT: _FREEZE_TIME,
    Growth.INPUT: _FREEZE_TIME,
    Remark.WRITTEN_RATES: _REMARKS[Remark.WRITTEN_RATES],
}

_FAULTS: Wordings = {
    Fault.SPECIES: "{names} is furthest from balance (by {share} of its turnover): {flows}.",
    Fault.POOL: "The pool of {names} is out of balance (by {share} of its turnover): {flows}.",
    Fault.TOTAL: "The conserved total of {names} is off by {value:.2g} of its size.",
    Fault.OUTSIDE_DOMAIN: "A rate is undefined there: it takes a fractional power of a negative number.",
    Fault.GHOST: (
        "The balances nearly hold, but no zero lies there: it is the ghost of a fold, which the model only passes."
    ),
    Fault.SATURATED: "The balance of {names} holds only to rounding, because it is saturated.",
    Fault.NO_ROOT_NEARBY: "The balances hold, but the remaining Newton step shows no steady state close by.",
}

_NOT_SMOOTH = "a rate law is not smooth there"
_TOO_LARGE = "all eigenvalues are not worked out for more than {value:,d} variables"
_UNDECIDED: Wordings = {
    Undecided.CONTINUUM: "the state lies on a continuum, along which a disturbance stays",
    Undecided.ZERO_EIGENVALUE: "an eigenvalue is zero",
    Undecided.WITHIN_ERROR: "the real part of an eigenvalue, {value:.1e}, is within its error bound of {bound:.1e}",
    Undecided.TOO_LARGE_AND_SINGULAR: _TOO_LARGE + ", and the Jacobian is singular or constrained",
    Undecided.TOO_LARGE_AND_SLOW: _TOO_LARGE + ", and disturbances fade too slowly to be told from rounding",
    Undecided.PLACEHOLDERS: "it is not worked out for more than {value:d} species with placeholder constants",
    Undecided.TIME_SCALES: "the time scales of the species span {value:.0f} decades, more than a float resolves",
    Undecided.BEYOND_FLOATS: "the time scales span more than the range of a float",
    Undecided.SINGULAR_CONSTRAINTS: "the constraints do not determine their variables there",
    Undecided.NOT_SMOOTH: _NOT_SMOOTH,
    Undecided.TOO_MANY_ZEROS: _NOT_SMOOTH + ", and more than {value:d} variables are zero",
    Undecided.TOO_MANY_KINKS: "more than {value:d} switches are on their edge there",
    Undecided.SIDES_DISAGREE: _NOT_SMOOTH + ", and its sides do not settle it",
    Undecided.JUMP: "a rate law jumps there",
    Undecided.TRACE: "it is not known whether a trace of {names} fades",
    Undecided.SIGNED_VARIABLE: "a variable that may be negative behaves differently below zero",
    Undecided.MOVING_INPUT: "an input that never rests changes the Jacobian",
    Undecided.ZEROS_IN_LOG_SCALE: "the continuation does not work it out where species are at zero",
    Undecided.DELAYS: "the delays were ignored",
    Undecided.BIFURCATION: "it is a bifurcation point",
}

UNSTABLE = "The steady state is unstable: a small disturbance grows."
_WORDINGS = _CAUSES | _REMARKS | _FAULTS | _UNDECIDED


def worded(note: Note, wordings: Wordings = _WORDINGS) -> str:
    """Put a note into words: a sentence for a remark or a fault, and a clause for anything else."""
    wording = wordings[note.kind]
    return (wording if isinstance(wording, str) else wording[len(note.names) > 1]).format(
        names=some(note.names),
        law=some(name if " " in name else f"the law of {name}" for name in note.names),  # A rule names itself.
        value=note.value,
        bound=note.bound,
        share=f"{min(note.value, 1):.0%}" if note.value >= 0.01 else f"{note.value:.1e}",
        flows=note.flows and _flows(note.flows),
        because=note.because and worded(note.because),
    )


def _flows(flows: Flows) -> str:
    """Say, for example, "R_LDH produces it and nothing consumes it"."""
    if flows.undefined:
        return f"the rate of {some(flows.undefined)} is undefined"
    sides = (flows.producers, "produce"), (flows.consumers, "consume")
    return " and ".join(f"{some(names, 3) or 'nothing'} {verb}{'s' * (len(names) < 2)} it" for names, verb in sides)


def on_continuum(*, reached: bool) -> str:
    place = ", at a place set by the initial values" if reached else ""
    return f"The steady state is not isolated: it lies on a continuum{place}."


def negative(concentrations: Mapping[str, float]) -> str:
    listed = some(f"{name} = {value:.3g}" for name, value in concentrations.items())
    return f"The steady state has a negative concentration: {listed}."


def accumulating(rates: Mapping[str, float | None]) -> str:
    listed = some(name if rate is None else f"{name} (by {rate:.3g} per unit of time)" for name, rate in rates.items())
    return f"These keep accumulating, and have no value: {listed}."


def without_value(names: Sequence[str]) -> str:
    return f"The value of {some(names)} is not a finite number there, or never comes to rest."


def success(evidence: Evidence, stability: Stability, cautions: Sequence[str], *, on_continuum: bool) -> str:
    """Word the message of a steady state. `cautions` are sentences, and name a continuum already."""
    kind = "Stable steady" if stability.stable else "Steady"
    figures = f"imbalance {evidence.imbalance:.1e}, drift {evidence.balances.drift:.1e}"
    undecided = (
        [f"Stability is undecided: {worded(stability.reason)}."] if stability.reason and not on_continuum else []
    )
    return " ".join([f"{kind} state verified: {figures}.", *cautions, *undecided])


def failure(
    causes: Sequence[Note],
    evidence: Evidence | None,
    tol: float,
    remarks: Sequence[Note] = (),
    *,
    delayed: bool = False,
) -> str:
    """Word the message of a solve that found no steady state: why, how far its last point is from one, and advice."""
    status = status_of(causes)
    opening = "No steady state" if status is Status.UNBOUNDED else "No steady state found"
    why = ". ".join(worded(note) for note in causes if note.kind in _CAUSES)
    sentences = [f"{opening}: {'without its delays, ' * delayed}{why}." if why else f"{opening}."]
    sentences += map(worded, remarks)
    if status in (Status.STALLED, Status.LIMIT) and evidence and not evidence.accepts(tol):
        sentences += _shortfall(evidence, tol)
    notes = (each for note in causes for each in (note, note.because) if each)
    return " ".join([*sentences, *(worded(note, _ADVICE) for note in notes if note.kind in _ADVICE)])


def _shortfall(evidence: Evidence, tol: float) -> Iterator[str]:
    yield from map(worded, evidence.faults(tol))
    if evidence.attained <= ROUNDING_FLOOR and evidence.distance is not None:
        enough = 10.0 ** math.ceil(math.log10(evidence.attained))
        yield f"The solve reached {evidence.attained:.1e}, not {tol:g}; --tol {enough:g} would accept it."
