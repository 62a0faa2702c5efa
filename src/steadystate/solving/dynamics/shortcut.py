"""The quick way for a small smooth model, in native code. On any doubt it gives nothing, and the general route runs.

It finds only plain states: every law is smooth there, and they lie on a continuum or their stability is decided.
"""

from collections.abc import Callable, Sequence
from functools import lru_cache, partial
from typing import Any, NamedTuple

import numpy as np

from steadystate.arrays import Vector
from steadystate.kinetics.general.taped import Taped
from steadystate.native import _small
from steadystate.network.model import Model
from steadystate.network.written_laws import values_of, with_written_laws
from steadystate.numerics.eigenvalues import bare_eig, spectrum
from steadystate.results.steady import ConservationLaw
from steadystate.solving.descent import engine_parameters
from steadystate.solving.monitor import Monitor
from steadystate.solving.route import Finding, Solution, Start
from steadystate.solving.state import State, laws_of_running
from steadystate.verification.evidence import Evidence, smallest_tolerance
from steadystate.verification.stability import ON_CONTINUUM, Stability, plain_verdict, undecided, verdict


class Found(NamedTuple):
    """What the native module has measured at a point. It grants nothing."""

    point: list[float]
    imbalances: list[float]
    imbalance: float
    pool_imbalance: float
    drift: float
    distance: float
    on_continuum: bool
    eigenvalues: list[complex]  # Within the totals, rightmost first.
    errors: list[float]
    matrices: tuple[Vector, Vector] | None  # That Jacobian and its uncertainty, unless every mode is shown to fade.
    amounts: list[float]
    concentrations: list[float]
    fluxes: list[float]
    others: list[float]
    amounts_per_unit: list[float]  # Of each variable.
    initial_concentrations: list[float]
    gross_fluxes: list[float]
    start: list[float]
    running: bytes  # For each process, 0 if its rate is zero in every state.
    iterations: int
    evaluations: int
    history: list[tuple[Any, ...]]  # The fields of each `Step`.


class Shortcut:
    """It is compiled once, and then serves every model that differs in nothing but the `settings`."""

    def __init__(self, model: Model, settings: Sequence[str]) -> None:
        self._taped, self._settings, self._time = Taped(with_written_laws(model), settings), settings, model.time
        self._core, self.variables = self._taped.core, self._taped.variables
        self._is_smooth = self._core.smooth
        self.values: list[float] = []

    def set(self, model: Model) -> bool:
        """Take the values of the settings from a model. False if there is no quick way with them."""
        self.values = values_of(model, self._settings)
        return self._is_smooth and self._taped.set(self.values)

    def start(self) -> Start | None:
        if (laws := self._core.laws()) is None:
            return None
        return Start(np.array(self._core.start), len(self.variables) - len(laws), {i for law in laws for i in law})

    def measure(self, monitor: Monitor) -> tuple[Found, Stability] | None:
        """The state that the start leads to, or with the direct strategy the first that the engine finds."""
        options = monitor.options
        if options.strategy != "direct":
            judged = _judged(self._core.follow(bare_eig), monitor)
            return judged if judged and judged[1].stable else None
        if options.method != "lmtr":
            return None
        return _judged(self._core.search(bare_eig, _parameters(options.eta)), monitor)

    def solve(self, monitor: Monitor) -> Solution | None:
        judged = self.measure(monitor)
        reached_by = "direct" if monitor.options.strategy == "direct" else "integration"
        return judged and self._solution(*judged, reached_by, monitor)

    def beside(self, guess: Sequence[float], monitor: Monitor) -> Solution | None:
        """The state to which Newton's method contracts from a guess."""
        judged = _judged(self._core.finish(bare_eig, guess), monitor)
        return judged and self._solution(*judged, "continuation", monitor)

    def laws(self, found: Found) -> Callable[[], tuple[ConservationLaw, ...]]:
        columns = self._taped.columns
        return partial(laws_of_running, columns, found.running, self.variables, found.start, found.amounts_per_unit)

    def _solution(self, found: Found, stability: Stability, reached_by: str, monitor: Monitor) -> Solution:
        monitor.take_over(found.history, found.iterations, found.evaluations)
        point, isolated = np.array(found.point), not found.on_continuum
        evidence = Evidence(np.array(found.imbalances), found.pool_imbalance, found.drift, found.distance, explain=str)
        state = State(
            variables=self.variables,
            amounts=found.amounts,
            concentrations=found.concentrations,
            initial_concentrations=found.initial_concentrations,
            ln_concentrations={},
            fluxes=found.fluxes,
            others=dict(zip(self._taped.others, found.others)),
            rank=len(found.eigenvalues),
            laws=self.laws(found),
            gross_fluxes=found.gross_fluxes,
            time=self._time,
        )
        return Solution(Finding(point, evidence, reached_by=reached_by, stability=stability, isolated=isolated), state)


def _judged(measured: tuple[Any, ...] | None, monitor: Monitor) -> tuple[Found, Stability] | None:
    """Past a limit, the general route meets it too, and reports where it stands."""
    if measured is None:
        return None
    found = Found._make(measured)
    attained = smallest_tolerance(max(found.imbalance, found.pool_imbalance, found.drift), found.distance)
    if not (attained <= monitor.options.tol and monitor.allows(found.iterations)):
        return None
    stability = _stability(found)
    if stability.stable is False and 0 in found.point:  # What has died out may grow back, so another state is sought.
        return None
    return (found, stability) if stability.stable is not None or found.on_continuum else None


def _stability(found: Found) -> Stability:
    """Where the native bounds leave a sign open, the general ones take a second look."""
    stability = plain_verdict(found.eigenvalues, found.errors)
    if found.on_continuum:
        return stability if stability.stable is False else undecided(ON_CONTINUUM, stability.eigenvalues)
    return verdict(spectrum(*found.matrices)) if stability.stable is None and found.matrices else stability


@lru_cache(maxsize=8)
def _parameters(eta: float) -> _small.Parameters:
    p = engine_parameters(eta)
    return _small.Parameters(p.eta, p.theta, p.lambda0, p.rho1, p.rho2, p.upsilon1, p.upsilon2, p.mu_min)
