"""Everything that a solve can find out, as data. `solving/messages.py` puts it into words, and nothing reads those."""

import math
from collections.abc import Sequence
from enum import Enum, StrEnum, auto
from typing import NamedTuple


class Status(StrEnum):
    """The verdict of a solve, as a result spells it."""

    CONVERGED = auto()
    UNBOUNDED = auto()
    OSCILLATING = auto()
    LIMIT = auto()
    STALLED = auto()
    UNDEFINED = auto()


class Limit(Enum):
    """Which limit ended the work."""

    TIME = auto()
    ITERATIONS = auto()
    STATES = auto()
    PAPER_ITERATIONS = auto()


class Stall(Enum):
    """Why a route ended without a verdict."""

    NOT_SETTLED = auto()
    INTEGRATION_FAILED = auto()
    ROUNDING = auto()
    CONSTRAINTS_UNSOLVED = auto()
    EVENT_CASCADE = auto()
    RESTS_WITHOUT_STATE = auto()
    LEFT_DOMAIN = auto()
    TRACE_REGROWS = auto()
    OSCILLATION_MISSED = auto()
    STILL_GROWING = auto()
    ENGINE_STOPPED = auto()
    INPUT_NEVER_RESTS = auto()
    CONTINUATION_LOST = auto()
    DILUTION_LOST = auto()
    DILUTION_OVERFLOWED = auto()
    PAPER_STOPPED = auto()
    PAPER_NO_STEP = auto()


class Growth(Enum):
    """What has no bound."""

    RISES = auto()
    FALLS = auto()
    OTHERS_TOO = auto()
    VOLUME = auto()
    DILUTED = auto()
    INPUT = auto()
    BEYOND_FLOATS = auto()
    REST_IS_STEADY = auto()
    REST_MOVES = auto()


class Singularity(Enum):
    """How the model's own solution ends."""

    POLE = auto()
    BLOW_UP = auto()
    NO_VALUE = auto()
    NEGATIVE_BASE = auto()


class Motion(Enum):
    """What keeps a bounded model moving."""

    EVENTS = auto()
    INPUT = auto()
    CYCLE = auto()


class Remark(Enum):
    """What a user should know about how a state was found."""

    NOT_FOLLOWED = auto()
    OSCILLATES = auto()
    STILL_OSCILLATING = auto()
    FOUND_DIRECTLY = auto()
    LEFT_BEHIND = auto()
    PATH_UNDEFINED = auto()
    SYMMETRIC = auto()
    SYMMETRY_BROKEN = auto()
    PASSED_SADDLE = auto()
    ON_THRESHOLD = auto()
    MAY_LEAVE = auto()
    UNRESOLVED = auto()
    CREEPING = auto()
    IMPRECISE = auto()
    TIED_EVENTS = auto()
    WRITTEN_RATES = auto()
    DELAYS = auto()
    ON_CYCLE = auto()
    UNMET = auto()
    OVERWRITTEN = auto()
    NO_MEMORY = auto()
    TURNED_NEGATIVE = auto()


class Fault(Enum):
    """Why verification refuses a point."""

    SPECIES = auto()
    POOL = auto()
    TOTAL = auto()
    OUTSIDE_DOMAIN = auto()
    GHOST = auto()
    SATURATED = auto()
    NO_ROOT_NEARBY = auto()


class Undecided(Enum):
    """Why the stability of a steady state is not known."""

    CONTINUUM = auto()
    ZERO_EIGENVALUE = auto()
    WITHIN_ERROR = auto()
    TOO_LARGE_AND_SINGULAR = auto()
    TOO_LARGE_AND_SLOW = auto()
    PLACEHOLDERS = auto()
    TIME_SCALES = auto()
    BEYOND_FLOATS = auto()
    SINGULAR_CONSTRAINTS = auto()
    NOT_SMOOTH = auto()
    TOO_MANY_ZEROS = auto()
    TOO_MANY_KINKS = auto()
    SIDES_DISAGREE = auto()
    JUMP = auto()
    TRACE = auto()
    SIGNED_VARIABLE = auto()
    MOVING_INPUT = auto()
    ZEROS_IN_LOG_SCALE = auto()
    DELAYS = auto()
    BIFURCATION = auto()


class Flows(NamedTuple):
    """The processes in one balance, the largest first."""

    producers: Sequence[str]
    consumers: Sequence[str]
    undefined: Sequence[str]


class Note(NamedTuple):
    """One finding of the kinds above, with what it is about."""

    kind: Enum
    names: Sequence[str] = ()
    value: float = math.nan  # A time, a size or a count, as the kind has it.
    bound: float = math.nan  # What the value is held against.
    flows: Flows | None = None
    because: "Note | None" = None


_STATUSES = {
    Limit: Status.LIMIT,
    Growth: Status.UNBOUNDED,
    Motion: Status.OSCILLATING,
    Stall: Status.STALLED,
    Singularity: Status.UNDEFINED,
}


def status_of(causes: Sequence[Note]) -> Status:
    """Return the status of a solve that found no steady state. The first cause decides."""
    return _STATUSES[type(causes[0].kind)] if causes else Status.STALLED
