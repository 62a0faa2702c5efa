"""The exact count of the steady states of a model whose rates are ratios of polynomials."""

import numpy as np

from steadystate.analysis.states.landscape import Landscape
from steadystate.arrays import DENSE_LIMIT, Vector
from steadystate.solving.monitor import Monitor

BUDGET = 400_000  # A few seconds, in the units of `Algebra`.


def exact_states(landscape: Landscape, clock: Monitor, budget: float = BUDGET) -> list[Vector] | None:
    """Points among which every state is, or None if that cannot be shown. May raise `LimitReached`."""
    equations = landscape.equations
    if equations.stoichiometry.rank == 0:
        return [landscape.start] if landscape.is_admissible(landscape.start) else []
    if len(landscape.start) > DENSE_LIMIT or equations.influences[:, list(equations.frozen)].any():
        return None
    from steadystate.kinetics.general.exact import polynomials  # FLINT is loaded only where it can be of use.
    from steadystate.numerics.polynomials.zeros import real_zeros

    if (found := polynomials(equations, landscape.settings)) is None:
        return None
    signed = frozenset(np.flatnonzero(~landscape.family.unsigned).tolist())
    zeros = real_zeros(found.equations, signed, budget, clock.check_time, rounded=found.rounded)
    return None if zeros is None else [np.array(zero) for zero in zeros]
