"""A real scheduler and two worker processes on loopback."""

import json
import os
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import psutil
import pytest
from helpers import COMMAND, PAIR, ROOT, contents, rows, run, wait_until

from steadystate.execution.discovery import Found
from steadystate.execution.runner import Job, Runner
from steadystate.storage.folder import opened
from steadystate.storage.guard import Guard

distributed = pytest.importorskip("distributed")


@pytest.fixture
def cluster(tmp_path):
    home = tmp_path / "elsewhere"
    home.mkdir()
    with ExitStack() as stack:

        def start(*arguments):
            local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
            environment = os.environ | {"PYTHONPATH": os.pathsep.join([str(ROOT / "src"), str(ROOT / "tests")])}
            command = [sys.executable, "-m", "dask", *arguments, *local]
            process = stack.enter_context(
                subprocess.Popen(command, cwd=home, env=environment, stderr=subprocess.DEVNULL)
            )
            stack.callback(process.kill)
            return process

        scheduler = start("scheduler", "--port", "0", "--scheduler-file", "scheduler.json")
        address = json.loads(
            wait_until(lambda: (home / "scheduler.json").exists() and (home / "scheduler.json").read_text())
        )["address"]
        workers = [start("worker", address, "--nthreads", "1", nanny) for nanny in ("--no-nanny", "--nanny")]
        yield address, workers, scheduler


def test_the_job_survives_a_killed_worker_and_needs_no_shared_disk(cluster, file, tmp_path):
    address, workers, _ = cluster
    marks = tmp_path / "marks"
    marks.mkdir()
    jobs = []
    for k, order in enumerate(["wait"] * 6 + ["crash"]):
        (tmp_path / str(k)).write_text(order)
        arguments = {"folder": str(marks)} if order == "wait" else {}
        jobs.append(
            Job(
                f"{k}.csv", Found(str(k), str(tmp_path / str(k)), {}), "execution.faults:misbehave", arguments, None, {}
            )
        )
    with ThreadPoolExecutor(1) as thread, opened(tmp_path / "faults", Guard(), False, print) as folder:
        running = thread.submit(Runner(folder, {}, scheduler=address).run, jobs)
        try:
            doomed = psutil.Process(workers[0].pid)
            wait_until(lambda: any((marks / str(child.pid)).exists() for child in doomed.children()))
            doomed.kill()
        finally:
            (marks / "go").touch()
        assert [row["status"] for row in running.result(120)] == ["converged"] * 6 + ["crashed"]

    # The paths are relative, so they mean nothing in the workers' folder.
    file(PAIR, "in/a.xml"), file(PAIR, "in/b.xml")
    (tmp_path / "in/b.rates.csv").write_text("reaction,kf,kr\nR,1,9\n")
    assert run("batch", "in", "-o", "remote", "--scheduler", address, cwd=tmp_path).returncode == 0
    assert run("batch", "in", "-o", "local", cwd=tmp_path).returncode == 0
    assert float(rows(tmp_path / "remote/b.csv")[1]["concentration"]) == pytest.approx(0.1)
    assert (tmp_path / "remote/a.csv").read_bytes() == (tmp_path / "local/a.csv").read_bytes()


@pytest.mark.parametrize("scheme", ["nonsense", "tcp"])
def test_an_address_without_a_scheduler(tmp_path, scheme):
    with socket.socket() as reserved:  # Ours, and not listening.
        reserved.bind(("127.0.0.1", 0))
        address = f"{scheme}://127.0.0.1:{reserved.getsockname()[1]}"
        done = run("batch", "example:binding", "-o", tmp_path, "--scheduler", address)
    assert (done.returncode, "Cannot reach a dask scheduler" in done.stderr) == (2, True)


def test_conditions_and_an_ensemble_on_the_cluster(cluster, file, tmp_path):
    (table := tmp_path / "conditions.csv").write_text("condition,k\n" + "".join(f"c{k},{k}\n" for k in range(1, 9)))
    found = rows(run("scan", file(PAIR), "--conditions", table, "--scheduler", cluster[0]).stdout)
    assert [float(row["A"]) for row in found] == pytest.approx([1 / (1 + k) for k in range(1, 9)])
    spread = rows(run("ensemble", "example:textbook", "--seeds", "0:2", "--scheduler", cluster[0]).stdout)
    assert {row["members"] for row in spread} == {"2"}


def end(cluster, how):
    address, _, scheduler = cluster
    if how == "killed":
        scheduler.kill()
    else:
        with distributed.Client(address, set_as_default=False) as client:
            client.restart(wait_for_workers=False) if how == "restarted" else client.shutdown()


def run_until_the_end_of(cluster, how, *arguments, cwd):
    """The exit status and the messages of a command whose cluster ends once the first item is done."""
    command = [*COMMAND, *map(str, arguments), "--verbose", "--scheduler", cluster[0]]
    with subprocess.Popen(command, cwd=cwd, stderr=subprocess.PIPE, text=True) as process:
        try:
            first = process.stderr.readline()
            end(cluster, how)
            said = first + process.communicate(timeout=120)[1]
        finally:
            process.kill()
    assert "Traceback" not in said, said
    return process.returncode, said


@pytest.mark.parametrize("how", ["closed", "killed"])
def test_the_end_of_the_cluster_costs_a_batch_no_result(cluster, file, tmp_path, how):
    for k in range(400):
        file(PAIR, f"in/m{k}.xml")
    assert run("batch", "in", "-o", "out", "-j", "1", cwd=tmp_path).returncode == 0
    before = contents(tmp_path / "out")
    status, said = run_until_the_end_of(cluster, how, "batch", "in", "-o", "out", "--force", cwd=tmp_path)
    after = contents(tmp_path / "out")
    assert (status, f"Error: The dask scheduler at {cluster[0]}" in said, "Removed" in said) == (2, True, False), said
    assert [name for name in before if after.get(name) != before[name]] in ([], [".steadystate-journal"])
    assert "400 up to date" in run("batch", "in", "-o", "out", cwd=tmp_path).stderr


@pytest.mark.parametrize("how", ["closed", "killed", "restarted"])
def test_the_end_of_the_cluster_ends_a_scan(cluster, file, tmp_path, how):
    (tmp_path / "conditions.csv").write_text("k\n" + "1\n" * 200_000)
    (tmp_path / "scan.csv").write_text("earlier")
    line = "scan", file(PAIR), "--conditions", "conditions.csv", "-o", "scan.csv"
    status, said = run_until_the_end_of(cluster, how, *line, cwd=tmp_path)
    assert (status, f"Error: The dask scheduler at {cluster[0]}" in said) == (2, True), said[-500:]
    assert (tmp_path / "scan.csv").read_text() == "earlier"
