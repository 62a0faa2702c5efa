"""More states from known ones: follow each while a conserved total changes, and see where the curve comes back.

The states of a switch lie on one S-shaped curve of this kind, however small their basins are for the engine.
"""

from collections.abc import Iterator

import numpy as np

from steadystate.analysis.states.branch import Branch
from steadystate.analysis.states.curve import Range, SteadyCurve
from steadystate.analysis.states.landscape import Landscape, are_same
from steadystate.arrays import Vector
from steadystate.solving.monitor import Monitor

_FACTOR = 1e3  # By which a total is raised and lowered.
_MOST_TOTALS = 12
_SAME = 1e-4  # As closely as a curve passes a state.


def along_totals(landscape: Landscape, states: list[Vector], clock: Monitor) -> Iterator[Vector]:
    """Points near the states that share a curve with the given ones. The caller may add to `states` meanwhile."""
    ratios = landscape.ratios()
    for law, total, direction in list(zip(ratios.laws, ratios.totals, np.linalg.pinv(ratios.laws).T))[:_MOST_TOTALS]:
        if not total or np.count_nonzero(law) < 2:
            continue
        along, passed = _range(landscape, total * direction), list[Vector]()
        for y in states:
            if not any(are_same(y, other, _SAME) for other in passed):
                branch = Branch(SteadyCurve(along, 1.0, y, clock), [1.0], with_stability=False)
                passed += (crossings := [node.y for node in branch.nodes if node.value == 1.0])
                yield from crossings


def _range(landscape: Landscape, move: Vector) -> Range:
    """The factor on one total. The start only fixes the totals, so it may have negative entries."""
    return Range(1 / _FACTOR, _FACTOR, lambda factor: landscape.with_start(landscape.start + (factor - 1) * move))
