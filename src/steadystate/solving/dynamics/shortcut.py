"""The quick way for a small smooth model, in native code. On any doubt it gives nothing, and the general route runs.

It finds only plain states: every law is smooth there, and they lie on a continuum or their stability is decided.
"""

from collections.abc import Sequence
from functools import lru_cache, partial
from typing import Any, NamedTuple

import numpy as np

from steadystate.arrays import Vector
from steadystate.kinetics.general.taped import Taped
from steadystate.native import _small
from steadystate.network.model import Model
from steadystate.numerics.eigenvalues import Spectrum, spectrum
from steadystate.results.steady import Step
from steadystate.solving.descent import engine_parameters
from steadystate.solving.monitor import Monitor
from steadystate.solving.route import Finding, Solution, Start
from steadystate.solving.state import State, gross_by_reaction, laws_of_running
from steadystate.verification.evidence import Evidence
from steadystate.verification.stability import ON_CONTINUUM, Stability, undecided, verdict


class Found(NamedTuple):
    """What the native module has measured at a point. It grants nothing."""

    point: Vector
    gross: Vector
    imbalances: Vector
    pool_imbalance: float
    drift: float
    distance: float
    on_continuum: bool
    jacobian: Vector  # Within the totals.
    uncertainty: Vector
    observed: list[float]
    first_observed: list[float]
    time: float | None  # At which the integration ended.
    iterations: int
    evaluations: int
    history: list[tuple[Any, ...]]  # The fields of each `Step`.


class Shortcut:
    """It is compiled once, and then serves every solve."""

    def __init__(self, model: Model, settings: Sequence[str]) -> None:
        self._taped, self._time = Taped(model, settings), model.time
        self._core = self._taped.core

    def set(self, values: Sequence[float]) -> bool:
        """Give the settings their values. False if there is no quick way with them."""
        return self._core.smooth and self._taped.set(values)

    def start(self) -> Start | None:
        if (laws := self._core.laws()) is None:
            return None
        return Start(self._core.start, len(self._taped.variables) - len(laws), {i for law in laws for i in law})

    def followed(self, monitor: Monitor) -> Solution | None:
        """The stable state that the start leads to."""
        return self._solution(self._core.follow(), "integration", monitor)

    def searched(self, monitor: Monitor) -> Solution | None:
        """The first state that the engine finds from the start."""
        if monitor.options.method != "lmtr":
            return None
        return self._solution(self._core.search(_parameters(monitor.options.eta)), "direct", monitor)

    def beside(self, guess: Sequence[float], monitor: Monitor) -> Solution | None:
        """The state to which Newton's method contracts from a guess."""
        return self._solution(self._core.finish(guess), "continuation", monitor)

    def _solution(self, measured: tuple[Any, ...] | None, reached_by: str, monitor: Monitor) -> Solution | None:
        if measured is None:
            return None
        found = Found._make(measured)
        evidence = Evidence(found.imbalances, found.pool_imbalance, found.drift, found.distance, explain=str)
        # Past a limit, the general route meets it too, and reports where it stands.
        if not (evidence.accepts(monitor.options.tol) and monitor.allows(found.iterations)):
            return None
        stability = _stability(found)
        # No path ends at an unstable state, and where a species has died out in one, another state is looked for.
        if stability.stable is False and (reached_by == "integration" or not found.point.all()):
            return None
        if stability.stable is None and not found.on_continuum:
            return None
        if found.time is not None:
            monitor.record("integration", found.time, evidence.imbalance)
        monitor.take_over(map(Step._make, found.history), found.iterations, found.evaluations)
        isolated = not found.on_continuum
        finding = Finding(found.point, evidence, reached_by=reached_by, stability=stability, isolated=isolated)
        return Solution(finding, self._state(found))

    def _state(self, found: Found) -> State:
        taped, core = self._taped, self._core
        amounts, concentrations, fluxes, others, per_unit = taped.parts(found.observed)
        return State(
            variables=taped.variables,
            amounts=amounts,
            concentrations=concentrations,
            initial_concentrations=taped.parts(found.first_observed)[1],
            ln_concentrations={},
            fluxes=fluxes,
            others=dict(zip(taped.others, others)),
            rank=len(found.jacobian),
            laws=partial(laws_of_running, taped.columns, core.running, taped.variables, core.start, per_unit),
            gross_fluxes=gross_by_reaction(taped.reaction_of, len(fluxes), found.gross),
            time=self._time,
        )


def _stability(found: Found) -> Stability:
    """Where the native bounds leave a sign open, the general ones take a second look."""
    try:
        stability = verdict(Spectrum(*_small.spectrum(found.jacobian, found.uncertainty, np.linalg.eig)))
    except np.linalg.LinAlgError:
        stability = Stability()
    if found.on_continuum:
        return stability if stability.stable is False else undecided(ON_CONTINUUM, stability.eigenvalues)
    return verdict(spectrum(found.jacobian, found.uncertainty)) if stability.stable is None else stability


@lru_cache(maxsize=8)
def _parameters(eta: float) -> _small.Parameters:
    p = engine_parameters(eta)
    return _small.Parameters(p.eta, p.theta, p.lambda0, p.rho1, p.rho2, p.upsilon1, p.upsilon2, p.mu_min)
