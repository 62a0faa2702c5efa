"""`scan --branches`: the diagram that suits the number of values that are varied."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from steadystate.analysis.states.diagram import diagram
from steadystate.analysis.states.phase import phase_diagram
from steadystate.errors import InputError
from steadystate.network.scope import deep_formulas
from steadystate.results.phase import PhaseDiagram
from steadystate.results.scan import ScanPoint
from steadystate.results.states import Diagram
from steadystate.solving.preparation import Problem


def drawn(
    problem: Problem,
    ranges: Mapping[str, Sequence[float]],
    progress: Callable[[ScanPoint], None] | None,
    *,
    one_branch: bool,
    cycles: bool,
) -> Diagram | PhaseDiagram:
    """The names of the `ranges` are spelled as in the model."""
    if len(ranges) > 2:
        raise InputError("--branches follows one value or two, so it takes at most two --vary.")
    if len(ranges) == 2 and (one_branch or cycles):
        raise InputError(f"--{'cycles' if cycles else 'one-branch'} follows one value, so it takes one --vary.")
    if any(min(values) == max(values) for values in ranges.values()):
        raise InputError("--branches needs a range with two different ends.")
    with deep_formulas(), np.errstate(all="ignore"):
        if len(ranges) == 2:
            return phase_diagram(problem, ranges, progress)
        return diagram(problem, *next(iter(ranges.items())), progress, one_branch=one_branch, cycles=cycles)
