"""Every threshold on which a claim about a point rests, with its reason. Native code is handed the ones it needs."""

from steadystate.arrays import EPSILON

# A steady state. The user's --tol bounds the imbalances and the drift; these add to it.

# Rounding has been seen to leave this much, with very large coefficients. A point this good is a steady state in
# all but the tolerance, so a route stops there, and the message may advise a looser one.
ROUNDING_FLOOR = 1e-6
ROUNDED_ZERO = 8 * EPSILON  # A scaled residual this small cannot be told from 0.
ROUNDED_TOTAL = 4 * EPSILON  # Initial values are rounded, so a total that cancels to this share of its terms is 0.
# What a Newton step may leave of the residual, beside a share of it. More means that there is no root nearby.
LEFT_BY_ROUNDING, LEFT_SHARE = 1e-12, 1e-3
# Beside a fold the residual is about the square of the Newton step. With a step this short it would be below rounding.
SHORT_STEP = 1e-10
# Kantorovich: a root lies within two Newton steps if the Jacobian changes by less than half over one. Just past a
# fold, where two roots have merged and gone, it changes by at least half.
MOST_BEND = 0.4
NO_SLOPE = 1e-10  # An elasticity below this may be rounding.
VISIBLE_IMBALANCE = 1e-12  # One that rounding does not explain.

# An isolated state, or a continuum.

SINGULAR = 1e-11  # A singular value of the scaled Jacobian below this is zero,
REGULAR = 1e-9  # and one above this is plainly not, also where it is only estimated.
ALONG_CONTINUUM = 1e-2  # How far a continuum is followed to see that it is one, and not a multiple root.
ON_CONTINUUM = 1e-13  # The residual there.
ARRIVED = 1e-6  # Only the trajectory says which state of a continuum is meant, so it must come this close.
RETURNS_TO_CONTINUUM = 4  # The steps in which that must be reached.
NEARLY_LINEAR = 0.25  # The share of a move that one Newton step may fail to take back, if no other state is near.

# Stability.

LAW_ROUNDING = 32 * EPSILON  # What the few operations of a rate law leave in its slope.
STATE_ROUNDING = 8 * EPSILON  # The same for the state at which the slope is taken.
LN_ROUNDING = 4 * EPSILON  # And for each unit of a logarithm.
CONTINUOUS = 1e-6  # The imbalance that the far side of a kink may leave, given how well the kink is located.
ACROSS_KINK = 1e-5  # A relative step that is sure to cross a kink.
PARALLEL_KINKS = 1e-6  # Switches whose normals agree this closely lie on one surface.
JUST_ABOVE_ZERO = 1e-100  # Tells the switches at zero from those between positive values.
DETAILED_BALANCE = 1e-9  # |ln(forward/reverse)| of a reaction in detailed balance,
DETAILED_BALANCE_ROUNDING = 1e-14  # and what rounding adds for each unit of the sums behind it.

# Variables at zero.

TRACES = (1e-40, 1e-50)  # Beneath any scale of a model, yet high enough that a fifth power does not underflow.
SAME_SECANT = 1e-6  # Secants that agree this closely at both traces are slopes.
SECANT_ERROR = 1e-7  # Of their gross size: the other variables are known no better than this on a continuum.
ONE_WAY = 1e-2  # The imbalance at which production or consumption plainly prevails, whatever the others do.
SMALLEST = 1e-250  # What has been followed this far down is zero to any float that a rate could make of it.
DECADES_BELOW = 60.0  # Searched for a hidden scale, beneath the last value to which a variable was followed.
POWER_ERROR = 0.03  # Of a measured power of time, beside the steepest.
SLOPE_ERROR = 1e-9  # Of the gross slopes. It is generous, because an unclear block is looked at again by secants.

# Rates that are plain powers, on the way to zero or to infinity.

FLAT = 0.005  # In decades: a size that changes by less than 1% over the whole way has the power 0.
SAME_POWER = 0.05  # The share by which a power at hand may differ from the mean power along the way.
UNDERFLOW = -200  # In decades: beneath this, a factor within a law may already have become 0.
FEWEST_DECADES = 6  # A shorter way, cut off by overflow, shows nothing.

# Growth without bound.

DECADES_AHEAD = 100.0  # Searched for something that would stop the growth.
LEAST_GROWTH = 0.02  # In e-folds for each of two steps: less cannot be told from settling.
STILL = 1e-3  # In e-folds for each step: a variable that moves less than this stands still,
BALANCED_WHILE_GROWING = 1e-4  # if its imbalance is below this.
BLOWING_UP = 1.5  # The factor by which the relative growth speeds up from one step to the next.
SAME_GROWTH = 0.05  # How well the two steps must agree on a variable's growth, relative to the fastest one's.
GROWTH_ERROR = 0.02  # The error of a power along the way that follows from such slopes.
SIGNLESS_IMBALANCE = 1e-14  # One below this has no sign.
