import json
import os
import signal
import subprocess
import sys

import numpy as np
import psutil
import pytest
from helpers import COMMAND, GROWTH, PAIR, ROOT, posix_only, rows, run, wait_until

import steadystate
from steadystate.execution.discovery import Found, discover
from steadystate.execution.runner import Job, Runner
from steadystate.execution.tasks import Task
from steadystate.execution.workers import Guard
from steadystate.readers.files import File
from steadystate.storage.folder import opened
from steadystate.storage.guard import Guard as FileGuard

FAULT = "execution.faults:misbehave"


def by_model(found):
    return {row["model"]: row for row in found}


def value(path, name="B"):
    return next(float(row["concentration"]) for row in rows(path) if row["id"] == name)


def alive(processes):
    def running(process):
        try:
            return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return False

    return list(filter(running, processes))


@posix_only
def test_every_model_gets_its_row(file, tmp_path):
    (
        file(PAIR, "in/good.xml"),
        file(PAIR, "in/deep/sided.xml"),
        file(GROWTH, "in/grows.xml"),
        file("<html>", "in/page.xml"),
    )
    (tmp_path / "in/deep/sided.rates.csv").write_text("reaction,kf,kr\nR,1,1\n")
    (tmp_path / "in/deep/sided.initial.csv").write_text("species,concentration\nA,8\n")
    (tmp_path / "in/settings.json").write_text("{}")
    os.mkfifo(tmp_path / "in/pipe.xml")
    done = run("batch", tmp_path / "in", tmp_path / "missing.xml", "-o", tmp_path / "out")
    summary = by_model(rows(tmp_path / "out/summary.csv"))
    assert done.returncode == 1
    assert {name: row["status"] for name, row in summary.items()} == {
        "good": "converged", "sided": "converged", "grows": "unbounded", "page": "error",
        "pipe": "error", "missing": "error",
    }  # fmt: skip
    assert "HTML" in summary["page"]["cause"]
    assert all(summary["good"][column] for column in ("species", "imbalance", "iterations", "seconds"))
    assert summary["sided"]["rate_constants"].endswith("sided.rates.csv")
    assert summary["sided"]["initial"].endswith("sided.initial.csv")
    assert value(tmp_path / "out/sided.csv") == pytest.approx(4)
    assert sorted(path.name for path in (tmp_path / "out").glob("*.csv")) == ["good.csv", "sided.csv", "summary.csv"]


def test_a_rerun_skips_only_what_is_unchanged(file, tmp_path, monkeypatch):
    file(PAIR, "a.xml"), file(PAIR, "b.xml")

    def redone(**options):
        found = steadystate.batch(
            [tmp_path], tmp_path, format="json", jobs=1, **options
        )  # Results lie among the models.
        assert [row["model"] for row in found] == ["a", "b"]
        return "".join(row["model"] for row in found if not row["reused"])

    assert [redone(), redone()] == ["ab", ""]
    file(PAIR.replace("k = 3", "k = 4"), "a.xml")
    assert redone() == "a"
    (tmp_path / "b.initial.csv").write_text("species,concentration\nA,8\n")
    assert redone() == "b"
    (tmp_path / "a.json").unlink()
    assert [redone(), redone(force=True), redone(tol=1e-7)] == ["a", "ab", "ab"]
    monkeypatch.setattr("steadystate.execution.runner.__version__", "0.0")
    assert redone(tol=1e-7) == "ab"


def test_an_old_result_never_outlives_its_model(file, tmp_path):
    model, out = file(PAIR, "m.xml"), tmp_path / "out"
    for form in "csv", "json":
        steadystate.batch([model], out, format=form)
    assert sorted(path.name for path in out.glob("m.*")) == ["m.csv", "m.json"]
    file(GROWTH, "m.xml")
    assert steadystate.batch([model], out)[0]["status"] == "unbounded"
    assert not list(out.glob("m.*"))


def test_names_never_collide(file, tmp_path):
    for name in "x/m.xml", "y/m.xml", "y/M.sbml", "z/x/m.xml", "summary.xml", "only.xml.gz":
        file(PAIR, name)
    (tmp_path / "cobra.json").write_text('{"metabolites": []}')
    names = {
        os.path.relpath(found.path, tmp_path).replace(os.sep, "/"): found.name
        for found in discover([tmp_path, tmp_path / "x"], tmp_path, ".json")
    }
    assert len({name.lower() for name in names.values()}) == len(names) == 7
    assert (names["only.xml.gz"], names["z/x/m.xml"], names["summary.xml"], names["cobra.json"]) == (
        "only", "z__x__m", "summary_xml", "cobra_json"
    )  # fmt: skip


def test_an_ensemble(tmp_path):
    for jobs in 1, 2:
        found = steadystate.batch(
            ["example:textbook", "example:binding"], tmp_path / str(jobs), seeds=range(2, 7), jobs=jobs
        )
    assert [(row["kinetics"], row.get("seeds_solved")) for row in found] == [("placeholder", 5), ("model", None)]
    for name in "textbook.csv", "textbook.seeds.csv", "binding.csv":
        assert (tmp_path / "1" / name).read_bytes() == (tmp_path / "2" / name).read_bytes()
    alone = [steadystate.solve("example:textbook", seed=seed).concentrations["atp_c"] for seed in range(2, 7)]
    atp = next(row for row in rows(tmp_path / "1/textbook.csv") if row["id"] == "M_atp_c")
    assert [float(atp[name]) for name in ("min", "q25", "median", "q75", "max")] == pytest.approx(sorted(alone))
    assert np.exp([float(row["ln:M_atp_c"]) for row in rows(tmp_path / "1/textbook.seeds.csv")]) == pytest.approx(alone)


def test_an_ensemble_builds_the_structure_once(monkeypatch):
    from steadystate.batches.batch_task import solve_model
    from steadystate.network import stoichiometry
    from steadystate.readers.examples import read_model_file

    calls, original = [], stoichiometry.null_space
    monkeypatch.setattr(stoichiometry, "null_space", lambda *a: calls.append(1) or original(*a))
    output = solve_model({"model": read_model_file("example:textbook")}, "t", "json", [0, 1, 2], {})
    assert len(calls) == 1
    assert json.loads(output.files["t.json"])["species"][0]["quantiles"]["median"] > 0


def test_a_crash_or_a_hang_costs_only_its_own_row(tmp_path):
    jobs = []
    for k, order in enumerate(["fine", "crash", "fine", "hang", "raise", "fine", "fine"]):
        (tmp_path / str(k)).write_text(order)
        jobs.append(Job(f"{k}.csv", Found(str(k), str(tmp_path / str(k)), {}), FAULT, {}, 0.1, {}))
    with opened(tmp_path / "out", FileGuard(), False, print) as folder:
        found = Runner(folder, {}, workers=2).run(jobs)
    assert [row["status"] for row in found] == [
        "converged",
        "crashed",
        "converged",
        "limit",
        "error",
        "converged",
        "converged",
    ]
    assert ("Segmentation fault" if os.name == "posix" else "exit status") in found[1]["cause"]
    assert found[0]["threads"] == "1"


def test_a_worker_is_reused_and_replaced_if_it_dies_while_idle():
    guard, task = Guard(), Task(FAULT, {"model": File("m", b"fine")}, {}, None)
    try:
        pid = guard.run(task).row["pid"]
        assert guard.run(task).row["pid"] == pid
        psutil.Process(pid).kill()
        wait_until(lambda: not psutil.pid_exists(pid))
        assert guard.run(task).row["status"] == "converged"
    finally:
        guard.close()


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux ends a process that holds the interpreter")
def test_a_worker_stuck_in_native_code_dies_with_its_parent(tmp_path):
    script = f"""
from steadystate.execution.workers import *
from steadystate.readers.files import File
from steadystate.storage.folder import opened
from steadystate.storage.guard import Guard as FileGuard
Guard().run(Task({FAULT!r}, {{"model": File("m", b"hang")}}, {{"folder": {str(tmp_path)!r}}}, None))"""
    with subprocess.Popen([sys.executable, "-c", script], cwd=ROOT / "tests", stderr=subprocess.DEVNULL) as parent:
        worker = psutil.Process(int(wait_until(lambda: os.listdir(tmp_path))[0]))
        parent.kill()
    wait_until(lambda: not alive([worker]), 20)


@posix_only
@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGKILL"])
def test_an_interrupted_run_leaves_nothing_behind_and_resumes(tmp_path, name):
    number = getattr(signal, name)
    (tmp_path / "in").mkdir()
    for k in range(16):
        (tmp_path / f"in/m{k}.xml").write_bytes((ROOT / "models/brusselator.xml").read_bytes())
    out = tmp_path / "out"
    arguments = ["batch", str(tmp_path / "in"), "-o", str(out), "--format", "json", "-j", "2"]
    with subprocess.Popen([*COMMAND, *arguments], stderr=subprocess.PIPE, text=True, start_new_session=True) as process:
        wait_until(lambda: list(out.glob("*.json")))
        children = psutil.Process(process.pid).children(recursive=True)
        (os.killpg if number == signal.SIGINT else os.kill)(process.pid, number)  # Ctrl-C reaches the whole group.
        errors = process.communicate()[1]
    assert process.returncode == (-number if number == signal.SIGKILL else 128 + number)
    assert "Traceback" not in errors
    assert len(children) >= 2
    wait_until(lambda: not alive(children), 20)
    finished = [json.loads(path.read_text())["status"] for path in out.iterdir() if not path.name.startswith(".")]
    assert 0 < len(finished) < 16
    assert run(*arguments).returncode == 0
    assert [row["reused"] for row in rows(out / "summary.csv")].count("true") == len(finished)
    assert len(os.listdir(out)) == 16 + 2


def test_exported_placeholders_are_not_drawn_again(tmp_path):
    steadystate.write(steadystate.solve("example:textbook"), tmp_path / "exported.xml")
    [row] = steadystate.batch([tmp_path / "exported.xml"], tmp_path / "out", seeds=range(3), jobs=1)
    assert (row["kinetics"], row["status"], row.get("seeds_solved")) == ("placeholder", "converged", None)
