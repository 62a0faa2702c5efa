"""The sparse BDF against SUNDIALS' CVODE from scikit-sundae, on the same compiled rates, Jacobian and tolerances.

Each integrates a large model as far as a solve follows it. CVODE uses its sparse solver, and one thread.
"""

import math
import time
from collections.abc import Callable

import common  # isort: skip
import numpy as np
from scipy import sparse
from sksundae.cvode import CVODE

import steadystate
from steadystate.kinetics.general.equations import Equations, initial_values
from steadystate.kinetics.general.system import System
from steadystate.simulation.integrators.interface import ABSOLUTE, Accuracy, Interval, binary
from steadystate.simulation.integrators.sparse_bdf import USUAL_TOLERANCE, SparseBdf

MODELS = "egfr_net", "Chen2009", "fceri_gamma2"
LONGEST = 120  # Seconds of CPU, after which CVODE is stopped.


def ours(equations: Equations, interval: Interval) -> np.ndarray:
    return SparseBdf(equations.system, Accuracy.USUAL).integrate(equations, interval).samples[:, -1]


def sundials(equations: Equations, interval: Interval) -> np.ndarray:
    system, p, N = equations.system, equations.p, sparse.csr_array(equations.N)
    ones = system.sparse_dv(np.ones(len(system.dv_rows)))
    pattern = sparse.csc_matrix(abs(N) @ ones + sparse.eye_array(N.shape[0]))
    pattern.sort_indices()
    pattern.indices, pattern.indptr = pattern.indices.astype(np.int32), pattern.indptr.astype(np.int32)
    places, end = pattern.tocoo().coords, time.process_time() + LONGEST

    def change(_: float, y: np.ndarray, out: np.ndarray) -> None:
        if time.process_time() > end:
            raise TimeoutError
        out[:] = N @ system.rates(y, p)[0]

    def jacobian(_: float, y: np.ndarray, __: np.ndarray, out: np.ndarray) -> None:
        out[:] = (N @ system.sparse_dv(system.derivatives(y, p)[0]))[places]

    tolerances = {"rtol": USUAL_TOLERANCE, "atol": ABSOLUTE * binary(interval.scale), "max_num_steps": 10**6}
    solver = CVODE(change, jacfn=jacobian, linsolver="sparse", sparsity=pattern, nthreads=1, **tolerances)
    return solver.solve(np.array([0, interval.duration / 2, interval.duration]), interval.y).y[-1]


def timed(way: Callable[..., np.ndarray], *arguments: object) -> tuple[float, np.ndarray | None]:
    start = time.process_time()
    try:
        end = way(*arguments)
    except TimeoutError:
        return math.inf, None
    return time.process_time() - start, end


def main() -> None:
    folder = common.parser(__doc__).parse_args().data / "large"
    common.header("Model", "Sparse BDF, s", "scikit-sundae, s", "Ratio", "Largest difference, of a peak")
    for name in MODELS:
        result = steadystate.solve(folder / f"{name}.xml.gz")
        followed = max(step.position for step in result.history if step.phase == "integration")
        system = System(result.model)
        start, constants = initial_values(system, np.zeros(0))
        sizes = np.fmax(start, [item.amount for item in result.species if item.role == "reacting"])
        interval = Interval(start, 0.0, min(followed, 1e6), np.fmax(sizes, 1e-6 * sizes.max()))
        with np.errstate(all="ignore"):
            (own, end), (other, other_end) = (
                timed(way, Equations(system, constants), interval) for way in (ours, sundials)
            )
        difference = math.nan if other_end is None else float(np.abs((end - other_end) / interval.scale).max())
        common.row(name, own, other, other / own, difference)


if __name__ == "__main__":
    main()
