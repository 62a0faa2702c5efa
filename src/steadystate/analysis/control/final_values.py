"""The values that events leave behind, as formulas of the initial values."""

import math
from collections.abc import Sequence

from steadystate.network.expression import Expression
from steadystate.network.model import Model
from steadystate.network.variation import Variation
from steadystate.results.steady import FiredEvent

_LARGEST = 5000  # Operations. An event such as k = k*k doubles its formula each time that it fires.
_SAME_MOMENT = 1e-9  # Events that fire this close together, for their time, may do so in either order.


class _Unknown(Exception):
    """A formula reads a value that depends on the way."""


def final_formulas(model: Model, fired: Sequence[FiredEvent]) -> dict[str, Expression]:
    """Replay the events, so that `k = k*fold` twice gives `k*fold*fold`. What reads the state or time is left out."""
    variation = Variation(model)
    known: dict[str, tuple[Expression, int]] = {}  # With its size.
    changed_at: dict[str, float] = {}

    def written_out(formula: Expression, time: float | None) -> tuple[Expression, int]:
        """`time` is when the formula is read, or None if that was at some moment before the event fired."""
        if isinstance(formula, tuple):
            operands = [written_out(operand, time) for operand in formula[1:]]
            if (size := 1 + sum(size for _, size in operands)) > _LARGEST:
                raise _Unknown
            return (formula[0], *(operand for operand, _ in operands)), size
        if not isinstance(formula, str):
            return formula, 1
        if formula in model.assignment_rules:
            return written_out(model.assignment_rules[formula], time)
        if formula in model.species and model.species[formula].compartment in changed_at:
            raise _Unknown
        if formula not in changed_at:
            return formula, 1
        if formula not in known or time is None or math.isclose(changed_at[formula], time, rel_tol=_SAME_MOMENT):
            raise _Unknown
        return known[formula]

    for name, time in fired:
        event, found = model.event_rules[name], {}
        read_at = None if event.delay != 0.0 and event.values_from_trigger_time else time
        for target, formula in event.assignments.items():
            try:
                if not variation.of(formula):
                    found[target] = written_out(formula, read_at)
            except _Unknown:
                continue
        known = {target: value for target, value in known.items() if target not in event.assignments} | found
        changed_at |= dict.fromkeys(event.assignments, time)
    return {name: formula for name, (formula, _) in known.items()}
