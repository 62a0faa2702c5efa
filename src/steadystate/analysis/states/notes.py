"""What a diagram has to say about single values of its range."""

from collections import defaultdict
from enum import Enum

from steadystate.errors import some


class Remark(Enum):
    LOST = "A branch could not be followed beyond {}. A rate law may have a kink or a step there."
    NO_START = "No branch could be started from a state at {}, which is singular."
    CONTINUUM = "At {} there is a continuum of states, which is not drawn."
    UNVERIFIED = "Points of a branch at {} could not be verified, and are left out."
    JUMP = "At {} the stability changes at no bifurcation that could be located. A rate law may switch there."
    ESCAPES = "A branch grows without bound or leaves the non-negative states at {}."
    LIMIT = "The time limit cut short the search or a branch at {}. What was found until then is kept."
    BEYOND_POLE = (
        "From {} a branch lies beyond a pole of a rate law: a denominator has another sign than at the initial values. "
        "It is drawn faintly; --require can leave it out."
    )
    NO_CYCLES = "No branch of cycles could be started from the Hopf point at {}."
    CYCLES_LOST = "A branch of cycles could not be followed beyond {}."
    CYCLES_UNVERIFIED = "Cycles at {} could not be verified, and are left out."
    PERIOD_DIVERGES = "A branch of cycles ends near {}, where its period diverges."


_FAULTS = {
    Remark.LOST,
    Remark.NO_START,
    Remark.UNVERIFIED,
    Remark.LIMIT,
    Remark.NO_CYCLES,
    Remark.CYCLES_LOST,
    Remark.CYCLES_UNVERIFIED,
}


class Notes(defaultdict[Remark, list[float]]):
    """The values to which each remark applies."""

    def __init__(self) -> None:
        super().__init__(list)

    @property
    def has_fault(self) -> bool:
        """Whether something that was asked for is missing."""
        return any(self.get(fault) for fault in _FAULTS)

    def worded(self, name: str) -> list[str]:
        return [
            remark.value.format(f"{name} = {some(dict.fromkeys(f'{value:.7g}' for value in sorted(values)))}")
            for remark, values in self.items()
            if values
        ]
