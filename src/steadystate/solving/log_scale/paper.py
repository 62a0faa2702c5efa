"""The published protocol: the unscaled h, from x = 0, with the paper's stopping rule.

h(x) = ( [N̄, −N̄] exp(k + [F, R]ᵀx) ;  L exp(x) − l0 )
"""

from dataclasses import replace

import numpy as np
from scipy import sparse

from steadystate.arrays import Matrix, Vector, from_rows
from steadystate.engines import PAPER_STOP, Iterate, Parameters, find_zero
from steadystate.kinetics.mass_action.network import MassAction
from steadystate.kinetics.mass_action.reversible import reversible_core
from steadystate.network.model import Totals
from steadystate.network.moieties import overlapping
from steadystate.network.pools import Pools
from steadystate.network.stoichiometry import real_law
from steadystate.numerics.sparse_product import SparseProduct
from steadystate.solving.log_scale.route import LogScale
from steadystate.solving.monitor import LimitReached, Monitor
from steadystate.solving.preparation import Problem
from steadystate.solving.route import Finding, Solution
from steadystate.solving.state import mass_action_state
from steadystate.verification.balances import verify_mass_action


class PaperMapping:
    """h and J. L is the one given, or else orthonormal within each group of overlapping laws."""

    def __init__(self, network: MassAction, totals: Totals | None = None) -> None:
        structure, m = network.structure, len(network.initial)
        L = _orthonormal_laws(network) if totals is None else totals.L
        independent = structure.N[structure.stoichiometry.independent]
        self._A = sparse.block_diag([sparse.hstack([independent, -independent]), L], format="csr")
        self._offset = np.r_[np.zeros(independent.shape[0]), L @ network.initial if totals is None else totals.l0]
        self._exponents = sparse.vstack([structure.orders, sparse.eye_array(m)], format="csr")
        self._ln_k = np.r_[network.ln_k, np.zeros(m)]
        rows = np.repeat(np.arange(m), np.diff(self._A.indptr))
        self._product = SparseProduct(rows, self._A.indices, self._exponents, m)

    def _terms(self, x: Vector) -> Vector:
        return np.exp(self._ln_k + self._exponents @ x)

    def h(self, x: Vector) -> Vector:
        return self._A @ self._terms(x) - self._offset

    def jacobian(self, x: Vector) -> Matrix:
        return self._product.fill(self._A.data * self._terms(x)[self._A.indices])


def _orthonormal_laws(network: MassAction) -> Matrix:
    rows: list[dict[int, float]] = []
    for group in overlapping(network.structure.stoichiometry.laws):
        species = sorted({i for law in group for i in law})
        block = from_rows([real_law(law) for law in group], len(network.volumes))[:, species].toarray()
        vectors = np.linalg.qr((block * network.volumes[species]).T)[0].T
        rows += [{i: value for i, value in zip(species, vector.tolist()) if abs(value) > 1e-15} for vector in vectors]
    return from_rows(rows, len(network.volumes))


class AsPublished:
    def __init__(self, problem: Problem, network: MassAction) -> None:
        self._problem, self._network = problem, network

    def solve(self, monitor: Monitor) -> Solution:
        x, stop, cause = self._run(monitor)
        failure = "limit" if stop in ("time", "iterations") else "stalled"
        finding = replace(self._judge(x), failure=failure, cause=cause, stop=stop)
        return Solution(finding, mass_action_state(self._problem.model, self._network, finding.point))

    def _run(self, monitor: Monitor) -> tuple[Vector, str, str]:
        """The last point, the test that stopped the engine, and that in words."""
        options, mapping = monitor.options, PaperMapping(self._network, self._problem.model.totals)
        x = np.zeros(len(self._network.initial))

        def observe(now: Iterate) -> None:
            nonlocal x
            x, monitor.iterations, monitor.evaluations = now.x, now.k, now.evaluations
            monitor.record(options.method, None, now.norm_h, now.norm_g, now.mu, now.lam, now.reference)
            monitor.check_time()

        stop, parameters = replace(PAPER_STOP, max_iter=options.max_iter), Parameters(eta=options.eta)
        try:
            outcome = find_zero(
                mapping.h, mapping.jacobian, x, options.method, parameters=parameters, stop=stop, observe=observe
            )
        except LimitReached as limit:
            return x, "time", str(limit)
        joint = ":" if outcome.reason in ("iterations", "no step") else " at"
        return x, outcome.reason, f"the published protocol stopped{joint} {outcome.message}"

    def _judge(self, x: Vector) -> Finding:
        network, core = self._network, reversible_core(self._network)
        if core is None or len(core.species) < len(x):
            return Finding(x, verify_mass_action(network, Pools(network.structure.stoichiometry), x, None))
        route = LogScale(self._problem, network, core)
        balances = route.balancer.at(core.network, x, core.network.ln_k)
        return route.judge(route.measured(balances, x), "direct")
