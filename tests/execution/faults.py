"""Tasks that fail as native code does."""

import ctypes
import faulthandler
import os
import sys
import time
from pathlib import Path

from steadystate.execution.tasks import Output


def misbehave(files, folder=None):
    order = files["model"].data.decode()
    if folder:
        Path(folder, str(os.getpid())).touch()
    if order == "crash":
        faulthandler._sigsegv()  # On Windows, ctypes would turn a bad address into an exception.
    if order == "hang":
        time.sleep(600) if sys.platform == "win32" else ctypes.PyDLL(None).sleep(600)  # Holds the interpreter's lock.
    if order == "wait":
        while not Path(folder, "go").exists():
            time.sleep(0.02)
    if order == "raise":
        raise ZeroDivisionError("oops")
    return Output({"status": "converged", "pid": os.getpid(), "threads": os.environ["OPENBLAS_NUM_THREADS"]})
