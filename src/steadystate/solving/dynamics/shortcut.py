"""The quick way for a small smooth model, in native code. On any doubt it gives nothing, and the general route runs.

It finds only plain states: simple roots at which every law is smooth, and whose stability is decided.
"""

from collections.abc import Sequence
from functools import lru_cache, partial
from typing import Any, NamedTuple

from steadystate.arrays import Vector
from steadystate.kinetics.general.taped import Taped
from steadystate.native import _small
from steadystate.network.model import Model
from steadystate.numerics.eigenvalues import spectrum
from steadystate.solving.descent import engine_parameters
from steadystate.solving.monitor import LimitReached, Monitor
from steadystate.solving.route import Finding, Solution
from steadystate.solving.state import State, gross_by_reaction, laws_of_running
from steadystate.verification.evidence import Evidence
from steadystate.verification.stability import verdict


class Found(NamedTuple):
    """What the native module has measured at a point. It grants nothing."""

    point: Vector
    gross: Vector
    imbalances: Vector
    pool_imbalance: float
    drift: float
    distance: float
    jacobian: Vector  # Within the totals.
    uncertainty: Vector
    observed: list[float]
    first_observed: list[float]
    time: float | None  # At which the integration ended.
    iterations: int
    evaluations: int
    history: list[tuple[Any, ...]]  # Whether it is the engine's, the iteration, ‖h‖, ‖g‖, μ, λ and D.


class Shortcut:
    """A model at the values that `Taped.at` has given its core."""

    def __init__(self, taped: Taped, core: _small.Model, model: Model, monitor: Monitor) -> None:
        self._taped, self._core, self._model, self._monitor = taped, core, model, monitor

    def followed(self) -> Solution | None:
        """The stable state that the start leads to."""
        return self._solution(self._core.follow(), "integration")

    def searched(self) -> Solution | None:
        """The first state that the engine finds from the start."""
        options = self._monitor.options
        if options.method != "lmtr":
            return None
        return self._solution(self._core.search(_parameters(options.eta)), "direct")

    def beside(self, guess: Sequence[float]) -> Solution | None:
        """The state to which Newton's method contracts from a guess."""
        return self._solution(self._core.finish(guess), "continuation")

    def _solution(self, measured: tuple[Any, ...] | None, reached_by: str) -> Solution | None:
        if measured is None or not self._within_limits(found := Found(*measured)):
            return None
        evidence = Evidence(found.imbalances, found.pool_imbalance, found.drift, found.distance, explain=str)
        if not evidence.accepts(self._monitor.options.tol):
            return None
        stability = verdict(spectrum(found.jacobian, found.uncertainty))
        # No path ends at an unstable state, and where a species has died out in one, another state is looked for.
        may_be_unstable = reached_by != "integration" and found.point.all()
        if not (stability.stable or (stability.stable is False and may_be_unstable)):
            return None
        self._record(found, evidence)
        finding = Finding(
            found.point, evidence, reached_by=reached_by, stability=stability, isolated=True, gross=found.gross
        )
        return Solution(finding, self._state(found))

    def _within_limits(self, found: Found) -> bool:
        """If not, the general route meets the same limit, and reports where it stands."""
        try:
            self._monitor.check_time()
        except LimitReached:
            return False
        return self._monitor.iterations + found.iterations <= self._monitor.options.max_iter

    def _record(self, found: Found, evidence: Evidence) -> None:
        monitor, before = self._monitor, self._monitor.iterations
        if found.time is not None:
            monitor.record("integration", found.time, evidence.imbalance)
        for by_engine, iteration, *figures in found.history:
            monitor.iterations = before + iteration
            monitor.record("lmtr" if by_engine else "newton", None, *figures)
        monitor.iterations = before + found.iterations
        monitor.evaluations += found.evaluations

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
            time=self._model.time,
        )


@lru_cache(maxsize=8)
def _parameters(eta: float) -> _small.Parameters:
    p = engine_parameters(eta)
    return _small.Parameters(p.eta, p.theta, p.lambda0, p.rho1, p.rho2, p.upsilon1, p.upsilon2, p.mu_min)
