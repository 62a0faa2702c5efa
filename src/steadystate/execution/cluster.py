"""The same tasks on a dask.distributed cluster."""

import logging
import multiprocessing
import threading
from functools import partial
from typing import Any

from steadystate.errors import InputError
from steadystate.execution.tasks import Output, Task, fault
from steadystate.execution.workers import Guard

_CONNECT_SECONDS = 10
_thread = threading.local()


def _run_guarded(task: Task) -> Output:
    """Runs on a dask worker. Each of its threads keeps one child process, which a time limit or a crash can cost."""
    if not hasattr(_thread, "guard"):
        multiprocessing.current_process().daemon = False  # Dask's nanny starts daemons, which may have no children.
        _thread.guard = Guard()
    return _thread.guard.run(task)


class ClusterWorkers:
    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
            from distributed.comm import get_address_host_port
        except ImportError:
            raise InputError('--scheduler needs dask: run pip install ".[cluster]" in the checkout.') from None
        self._address = address
        for logger in "distributed", "distributed.client":  # They print tracebacks for what is reported here.
            logging.getLogger(logger).setLevel(logging.CRITICAL)
        try:
            get_address_host_port(address)  # A client that fails on a malformed address hangs as it is cleaned up.
            self._client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(f"Cannot reach a dask scheduler at {address}: {error}.") from None

    @property
    def capacity(self) -> int:
        """Enough queued tasks to keep the workers busy, and to make an adaptive cluster grow."""
        try:
            return max(32, 3 * sum(self._client.nthreads().values()))
        except Exception:  # Whatever a lost connection raises; `submit` reports it.
            return 1

    def submit(self, task: Task) -> Any:
        try:
            # As an argument, dask would take the task apart in search of futures.
            return self._client.submit(partial(_run_guarded, task), pure=False)
        except Exception as error:
            self.check()
            raise self._stopped(f"refused a task ({error})") from None

    def output(self, future: Any) -> Output:
        try:
            return future.result()
        except Exception as error:  # Workers that died under the task, a lost scheduler, or no steadystate there.
            self.check()
            if future.cancelled():
                raise self._stopped("cancelled the work: it was closed or restarted") from None
            return fault("crashed", f"The cluster could not run the task: {type(error).__name__}: {error}")

    def check(self) -> None:
        if self._client.status != "running":
            raise self._stopped("was closed, or the connection to it was lost")

    def _stopped(self, cause: str) -> InputError:
        return InputError(f"The dask scheduler at {self._address} {cause}. The run was stopped.")

    def close(self) -> None:
        self._client.close()
