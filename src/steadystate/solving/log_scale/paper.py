"""The published protocol: the unscaled h, from x = 0, with the paper's stopping rule.

h(x) = ( [N̄, −N̄] exp(k + [F, R]ᵀx) ;  L exp(x) − l0 )
"""

from dataclasses import replace

import numpy as np
from scipy import sparse

from steadystate.arrays import Matrix, Vector, from_rows, largest
from steadystate.engines import PAPER_STOP, Iterate, Parameters, find_zero
from steadystate.kinetics.mass_action.network import MassAction
from steadystate.kinetics.mass_action.reversible import reversible_core
from steadystate.network.model import Totals
from steadystate.network.moieties import overlapping
from steadystate.network.pools import Pools
from steadystate.network.stoichiometry import real_law
from steadystate.numerics.sparse_product import SparseProduct
from steadystate.numerics.square_lu import Singular
from steadystate.solving.log_scale.route import LogScale
from steadystate.solving.monitor import LimitReached, Monitor
from steadystate.verification.balances import verify_mass_action
from steadystate.verification.evidence import Finding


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


def solve_as_published(network: MassAction, totals: Totals | None, monitor: Monitor) -> tuple[Finding, str]:
    """The finding, and the test that stopped the engine."""
    options, mapping = monitor.options, PaperMapping(network, totals)
    x = np.zeros(len(network.initial))

    def observe(now: Iterate) -> None:
        nonlocal x
        x, monitor.iterations, monitor.evaluations = now.x, now.k, now.evaluations
        monitor.record(options.method, None, now.norm_h, now.norm_g, now.mu, now.lam, now.reference)
        monitor.check_time()

    try:
        stop = replace(PAPER_STOP, max_iter=options.max_iter)
        parameters = Parameters(eta=options.eta)
        outcome = find_zero(
            mapping.h, mapping.jacobian, x, options.method, parameters=parameters, stop=stop, observe=observe
        )
        reason, cause = outcome.reason, f"the published protocol stopped at {outcome.message}"
        if reason in ("iterations", "no step"):
            cause = f"the published protocol stopped: {outcome.message}"
    except LimitReached as limit:
        reason, cause = "time", str(limit)
    failure = "limit" if reason in ("time", "iterations") else "stalled"
    return replace(_judge(network, x, monitor), failure=failure, cause=cause), reason


def _judge(network: MassAction, x: Vector, monitor: Monitor) -> Finding:
    core = reversible_core(network)
    if core is None or len(core.species) < len(x):
        return Finding(x, verify_mass_action(network, Pools(network.structure.stoichiometry), x, None))
    route = LogScale(network, core, monitor)
    with np.errstate(all="ignore"):
        balances = route.balancer.at(core.network, x, core.network.ln_k)
        h = balances.residual(x, core.network.ln_k)
        try:
            distance = largest(balances.factorise().solve(h))
        except Singular:
            distance = np.inf
    return route.judge(x, "direct", distance)
