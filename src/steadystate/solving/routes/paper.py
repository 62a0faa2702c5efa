"""The published protocol: the unscaled h, from x = 0, with the paper's stopping rule.

h(x) = ( [N̄, −N̄] exp(k + [F, R]ᵀx) ;  L exp(x) − l0 )
"""

from dataclasses import replace

import numpy as np
from scipy import sparse

from steadystate.arrays import Matrix, Vector, from_rows
from steadystate.deadline import LimitReached
from steadystate.engines import PAPER_STOP, Iterate, Parameters, find_zero
from steadystate.kinetics.mass_action.network import MassAction
from steadystate.network.model import Totals
from steadystate.network.moieties import overlapping
from steadystate.network.pools import Pools
from steadystate.network.stoichiometry import real_law
from steadystate.numerics.sparse_product import SparseProduct
from steadystate.outcomes import Limit, Note, Stall
from steadystate.solving.finding import Finding, Hint, Solution
from steadystate.solving.monitor import Monitor
from steadystate.solving.routes.continuation import LogScale
from steadystate.solving.state import mass_action_state
from steadystate.solving.task import Task
from steadystate.verification.balances import measure_mass_action
from steadystate.verification.evidence import verify

_STOPS: dict[str, Limit | Stall] = {"iterations": Limit.PAPER_ITERATIONS, "no step": Stall.PAPER_NO_STEP}


class PaperMapping:
    """Evaluates h and J. L is the one given, or else orthonormal within each group of overlapping laws."""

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


def as_published(task: Task, _: Hint) -> Solution:
    """Run the engine by the published protocol, and judge the point at which it stops."""
    assert task.network
    network, core = task.network, task.core
    x, stop, cause = _run(PaperMapping(network, task.model.totals), len(network.initial), task.monitor)
    if core and len(core.species) == len(x):
        finding = LogScale(task).as_it_stands(x)
    else:
        balances = measure_mass_action(network, Pools(network.structure.stoichiometry), x)
        finding = Finding(x, verify(balances, None, task.options.tol))
    return Solution(finding._replace(causes=(cause,), stop=stop), mass_action_state(task.model, network, finding.point))


def _run(mapping: PaperMapping, size: int, monitor: Monitor) -> tuple[Vector, str, Note]:
    """Return the last point, the name of the test that stopped the engine, and that as a cause."""
    options, x = monitor.options, np.zeros(size)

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
        return x, "time", limit.cause
    return x, outcome.reason, Note(_STOPS.get(outcome.reason, Stall.PAPER_STOPPED), [outcome.message])
