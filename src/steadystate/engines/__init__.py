"""Levenberg–Marquardt engines for any mapping h with Jacobian J, square or not, dense or sparse.

LMLS and LMTR follow Ahookhosh, Fleming and Vuong, arXiv:1812.00818. The symbols of this package:

    ψ = ½‖h‖²    the merit function
    g = Jᵀh      its gradient
    d            the step, from (JᵀJ + μI) d = −g
    μ            the damping
    λ            the trust region's multiplier of μ
    D            the running mean of ψ that a trial point must beat
"""

from steadystate.engines.loop import METHODS, Iterate, iterate
from steadystate.engines.parameters import Parameters
from steadystate.engines.stopping import PAPER_STOP, Outcome, Stop, find_zero

__all__ = ["METHODS", "PAPER_STOP", "Iterate", "Outcome", "Parameters", "Stop", "find_zero", "iterate"]
