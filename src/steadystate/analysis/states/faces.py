"""Which variables can be absent together: nothing that is present changes them, and no total needs them."""

from typing import NamedTuple

import numpy as np

from steadystate.analysis.states.landscape import Landscape
from steadystate.arrays import Mask, to_dense

_MOST_FACES = 128
_MOST_CHOICES = 4000


class Faces(NamedTuple):
    supports: list[Mask]  # The variables that are present on each; the interior comes first.
    exhaustive: bool


def faces(landscape: Landscape) -> Faces:
    """Variables are decided one by one, beginning with those that act on an absent one, where a conflict is nearest."""
    size, signed, ratios = len(landscape.start), ~landscape.family.unsigned, landscape.ratios()
    # Uneven values, so that no two rates cancel; and of two sizes, for laws with a threshold.
    usual = np.where(landscape.start != 0, np.abs(landscape.start), np.abs(landscape.start).max(initial=0) or 1.0)
    probes = [values * np.linspace(0.7, 1.3, size) for values in (usual, np.ones(size))]
    influences = to_dense(landscape.equations.influences).astype(bool)
    gives, takes = ((side * ratios.laws > 0) | ((ratios.laws != 0) & signed) for side in (1, -1))

    def closure(present: Mask) -> Mask:
        while True:
            moved = [np.not_equal(*ratios.balances(probe * present)) for probe in probes]
            if ((wider := present | np.logical_and.reduce(moved)) == present).all():
                return present
            present = wider

    def fits_totals(present: Mask, absent: Mask) -> bool:
        can_give, can_take = gives @ ~absent, takes @ ~absent
        must_give = (ratios.totals > 0) | ((ratios.totals == 0) & ((takes & ~gives) @ present))
        must_take = (ratios.totals < 0) | ((ratios.totals == 0) & ((gives & ~takes) @ present))
        return not ((must_give & ~can_give) | (must_take & ~can_take)).any()

    nothing = np.zeros(size, dtype=bool)
    found: list[Mask] = []
    pending = [(closure(nothing), nothing)]
    for _ in range(_MOST_CHOICES):
        if not pending or len(found) >= _MOST_FACES:
            break
        present, absent = pending.pop()
        if (present & absent).any() or not fits_totals(present, absent):
            continue
        if not (undecided := ~(present | absent)).any():
            found.append(present)
            continue
        suspects = undecided & (absent @ influences)
        chosen = np.arange(size) == (suspects if suspects.any() else undecided).argmax()
        pending += [(present, absent | chosen), (closure(present | chosen), absent)]
    return Faces(found, not pending)
