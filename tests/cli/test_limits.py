"""The time limit and signals hold in the middle of a long step. Each step here would take a minute."""

import json
import signal
import subprocess
import sys
import threading
import time

import pytest
from helpers import PAIR, contents, invoke, posix_only
from large_models import as_sbml, web

import steadystate
from steadystate import deadline
from steadystate.verification import stability

SOON = 20  # Far below the length of the step, and far above what a busy machine needs.
# The command, with one function replaced by native code that hears no signal.
STUCK = """
import hashlib, importlib, sys
from steadystate.cli import run

def stuck(*_, **__):
    print("stuck", file=sys.stderr, flush=True)
    hashlib.pbkdf2_hmac("sha512", b"", b"", 2**31 - 1)

module, name = sys.argv.pop(1).split(":")
setattr(importlib.import_module("steadystate." + module), name, stuck)
run()
"""


def stuck_in(function, *arguments):
    command = [sys.executable, "-c", STUCK, function, *map(str, arguments)]
    return subprocess.Popen(command, stderr=subprocess.PIPE, stdout=subprocess.PIPE, text=True)


@posix_only
@pytest.mark.parametrize(
    ("function", "command", "number"),
    [("api:load", "inspect", signal.SIGINT), ("solving.solve:assemble", "solve", signal.SIGTERM)],
)
def test_a_signal_ends_native_code(file, tmp_path, function, command, number):
    model, before = file(PAIR), contents(tmp_path)
    with stuck_in(function, command, model, "-o", tmp_path / "out.json") as process:
        try:
            assert process.stderr.readline() == "stuck\n"
            time.sleep(0.2)
            process.send_signal(number)
            assert process.communicate(timeout=SOON) == ("", "Interrupted.\n")
        finally:
            process.kill()
    assert (process.returncode, contents(tmp_path)) == (128 + number, before)


def test_the_time_limit_ends_the_reading(file):
    with stuck_in("api:load", "solve", file(PAIR), "--time-limit", 0.1) as process:
        try:
            output, messages = process.communicate(timeout=SOON)
        finally:
            process.kill()
    assert (process.returncode, output) == (1, "")
    assert "the time limit of 0.1 s was reached" in messages


def test_a_limit_while_compiling_still_gives_a_result(file, tmp_path, monkeypatch):
    monkeypatch.setattr(deadline, "_GRACE", 0)
    model, page = file(as_sbml(*web(400)[:2])), tmp_path / "report.html"
    done = invoke(
        "solve", model, "--time-limit", 1e-6, "--format", "json", "--report", page, "--trace", tmp_path / "t.csv"
    )
    record = json.loads(done.stdout)
    assert (done.exit_code, record["status"], record["species"]) == (1, "limit", [])
    assert "time limit" in page.read_text(encoding="utf-8")


def test_a_limit_in_the_eigenvalues_keeps_the_verified_state(file, monkeypatch):
    released = threading.Event()

    def slow(*_):
        deadline._LIMIT.get().next = 0  # The limit passes now, however long the solve has taken.
        released.wait(60)

    monkeypatch.setattr(stability, "spectrum", slow)
    initial, reactions, _ = web(550)
    result = steadystate.solve(file(as_sbml(initial, reactions)), time_limit=1000)
    released.set()
    assert (result.converged, result.stable) == (True, None)
    assert "time limit" in result.why_undecided
