"""EC50 and the Hill coefficient, as roots on the curve of steady states.

Every dose is solved from the initial values, so that the curve is a function of the dose. It is halved until no step
is large. A step that stays large is a jump, and a step against the others is a turn.
"""

import itertools
import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache, partial

import numpy as np

from steadystate.analysis.experiments.outputs import Outputs
from steadystate.analysis.experiments.summaries import NO_EFFECT
from steadystate.results.scan import DoseResponse, Row
from steadystate.results.steady import Result

_FIRST_DOSES = 33  # These are looked at whatever the scan has, so that two points give the same answer as many.
_LARGEST_STEP = 0.04  # As a share of the whole response. A smaller jump passes for a slope.
_NARROWEST = 1e-6  # A large step over doses that differ by less than this share would need a Hill slope of 100,000.
_MOST_HALVINGS = 200  # Towards a dose of zero, where no interval is narrow for its size.
_ON_LEVEL = 1e-5  # The share of the response by which a root may miss its level, or the scan the curve.
_ROOT = 1e-10  # The relative accuracy of a dose.


class _NoValue(Exception):
    """The curve has no EC50. The message says why."""


def dose_responses(
    solve: Callable[[float], Result], dose: str, rows: Sequence[Row], outputs: Outputs
) -> tuple[DoseResponse, ...]:
    """Describe the curve of each output. `rows` are a scan along `dose`, and `solve` gives the state at any value."""
    outcome_at = cache(lambda value: outputs.outcome(solve(value), {}))

    def at(k: int, value: float) -> float:
        if not (outcome := outcome_at(value)).is_settled:
            raise _NoValue(f"there is no stable steady state at {dose} = {value:.6g}")
        if math.isnan(outcome.values[k]):
            raise _NoValue(f"it has no value at {dose} = {value:.6g}")
        return float(outcome.values[k])

    found = []
    for k, (key, name) in enumerate(zip(outputs.keys, outputs.names)):
        scanned = [(row.coordinates[dose], row.state.get(key, math.nan)) for row in rows]
        found.append(_Curve(partial(at, k), dose, scanned).described(name))
    return tuple(found)


class _Curve:
    def __init__(self, at: Callable[[float], float], dose: str, scanned: Sequence[tuple[float, float]]) -> None:
        self._at, self._dose, self._scanned = at, dose, scanned
        self._ends = min(scanned)[0], max(scanned)[0]
        self._low = self._high = self._noise = math.nan

    def described(self, name: str) -> DoseResponse:
        try:
            self._low, self._high = map(self._at, self._ends)
            points = self._followed()
            ec10, ec50, ec90 = (self._dose_for(share, points) for share in (0.1, 0.5, 0.9))
        except _NoValue as reason:
            return DoseResponse(name, self._low, self._high, math.nan, math.nan, f"{name} has no EC50: {reason}.")
        hill = math.log(81) / abs(math.log(ec90 / ec10)) if min(ec10, ec90) > 0 else math.nan
        slope = "no Hill coefficient, for doses below 0" if math.isnan(hill) else f"a Hill coefficient of {hill:.4g}"
        message = f"{name} goes from {self._low:.6g} to {self._high:.6g}, halfway at {self._dose} = {ec50:.6g}, with"
        return DoseResponse(name, self._low, self._high, ec50, hill, f"{message} {slope}.")

    def _share(self, dose: float) -> float:
        return (self._at(dose) - self._low) / (self._high - self._low)

    def _followed(self) -> dict[float, float]:
        """Return the share of the response at rising doses, once the curve is seen to be one smooth rise."""
        spaced = np.geomspace if self._ends[0] > 0 else np.linspace
        doses = sorted({*spaced(*self._ends, _FIRST_DOSES)[1:-1].tolist(), *(dose for dose, _ in self._scanned)})
        values = list(map(self._at, doses))
        self._noise = NO_EFFECT * max(map(abs, values))
        self._refuse_a_turn(zip(doses, values))
        if abs(self._high - self._low) <= self._noise:
            raise _NoValue("it does not change")
        doses = [doses[0], *(dose for a, b in itertools.pairwise(doses) for dose in self._between(a, b))]
        self._refuse_a_turn(zip(doses, map(self._at, doses)))
        for dose, value in self._scanned:
            if not abs(value - self._at(dose)) <= self._noise + _ON_LEVEL * abs(self._high - self._low):
                raise _NoValue(f"at {self._dose} = {dose:.6g} its state depends on the way there, so the curve jumps")
        return {dose: self._share(dose) for dose in doses}

    def _refuse_a_turn(self, points: Iterable[tuple[float, float]]) -> None:
        """Look for a point that lies above, or below, both an earlier and a later one."""
        doses, values = np.array(list(points)).T
        for heights in values, -values:
            drops = heights - np.maximum(np.minimum.accumulate(heights), np.minimum.accumulate(heights[::-1])[::-1])
            if drops.max() > self._noise:
                raise _NoValue(f"the curve turns near {self._dose} = {doses[drops.argmax()]:.3g}")

    def _between(self, a: float, b: float, depth: int = 0) -> list[float]:
        """List doses after `a` and up to `b`, with no large step from one to the next."""
        if abs(self._share(b) - self._share(a)) <= _LARGEST_STEP:
            return [b]
        if b - a <= _NARROWEST * max(abs(a), abs(b)) or depth == _MOST_HALVINGS:
            raise _NoValue(f"the curve jumps at {self._dose} = {min(a, b, key=abs):.5g}")
        middle = math.sqrt(a) * math.sqrt(b) if a > 0 else (a + b) / 2
        self._refuse_a_turn([(dose, self._at(dose)) for dose in (a, middle, b)])
        return [*self._between(a, middle, depth + 1), *self._between(middle, b, depth + 1)]

    def _dose_for(self, share: float, points: Mapping[float, float]) -> float:
        from scipy.optimize import brentq

        a, b = next((a, b) for a, b in itertools.pairwise(points) if points[a] <= share <= points[b])
        accuracy = _ROOT * (min(abs(a), abs(b)) or b - a)
        root = float(brentq(lambda dose: self._share(dose) - share, a, b, xtol=accuracy, disp=False))
        if abs(self._share(root) - share) > _ON_LEVEL:
            raise _NoValue(f"the curve jumps at {self._dose} = {root:.5g}")
        return root
