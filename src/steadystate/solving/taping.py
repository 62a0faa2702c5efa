"""Compiling a small model for the native module, which is handed every threshold that its measures need."""

from collections.abc import Sequence

from steadystate.kinetics.general.linearisation import OFF_ZERO, ON_SWITCH
from steadystate.kinetics.general.taped import Taped
from steadystate.native import _small
from steadystate.network.model import Model
from steadystate.network.pools import POOL_GAP
from steadystate.numerics import eigenvalues
from steadystate.solving.roots import newton
from steadystate.verification import thresholds

THRESHOLDS = _small.Thresholds(
    most_newton_steps=newton.MOST_STEPS,
    last_digits=newton.LAST_DIGITS,
    contraction=newton.CONTRACTION,
    singular=thresholds.SINGULAR,
    regular=thresholds.REGULAR,
    law_rounding=thresholds.LAW_ROUNDING,
    state_rounding=thresholds.STATE_ROUNDING,
    pool_gap=POOL_GAP,
    on_switch=ON_SWITCH,
    off_zero=OFF_ZERO,
    splitting=eigenvalues.SPLITTING,
    safety=eigenvalues.SAFETY,
)


def taped(model: Model, settings: Sequence[str]) -> Taped:
    """Compile a model for the native module."""
    return Taped(model, settings, THRESHOLDS)
