"""One BLAS thread: the matrices are too sparse to gain from more, and results then repeat to the last bit."""

import os
import sys


def use_one_thread() -> None:
    """For processes that this package owns. A program that imports it keeps its own settings."""
    for variable in "OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS":
        os.environ[variable] = "1"
    if "numpy" in sys.modules:
        from threadpoolctl import threadpool_limits

        threadpool_limits(1)
