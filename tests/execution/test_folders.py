"""A batch touches only what it wrote, and says what it skips and removes."""

import os
import shutil
import subprocess
import sys

import pytest
from helpers import CASES, GROWTH, PAIR, ROOT, contents, invoke, rows
from toy_cell import write_toy

import steadystate
from steadystate.execution.tasks import execute


@pytest.fixture(autouse=True)
def in_process(monkeypatch):
    """Worker processes have tests of their own, and take a second to start."""
    from concurrent.futures import Future

    class Workers:
        capacity = 1

        def submit(self, task):
            future = Future()
            future.set_result(execute(task))
            return future

        def output(self, future):
            return future.result()

        def check(self):
            pass

        def close(self):
            pass

    monkeypatch.setattr("steadystate.execution.mapping.LocalWorkers", lambda count: Workers())


def command(line):
    return invoke(*line.split())


def stopped(folder, line):
    before = contents(folder)
    done = command(line)
    assert (done.exit_code, contents(folder)) == (2, before), done.stderr
    return done.stderr


def test_a_users_files_are_named_and_replaced_only_by_force(here):
    shutil.copytree(CASES / "own_files", "own")
    said, before = stopped(here, "batch own -o own"), contents(here / "own")
    assert all(name in said for name in ("adenylate.csv", "unbounded.csv", "summary.csv", "--force"))
    assert command("batch own -o own --force").exit_code == 1
    after = contents(here / "own")
    assert {name for name in before if after[name] != before[name]} == {"adenylate.csv", "summary.csv"}


@pytest.mark.parametrize("name", ["m.csv", "summary.csv", "page.html"])
def test_a_file_that_was_edited_is_the_users(file, here, name):
    file(PAIR, "m.xml")
    line = "batch m.xml -o out --report out/page.html"
    assert [command(line).exit_code, command(line).exit_code] == [0, 0]
    (here / "out" / name).write_text("my notes")
    assert name in stopped(here, line)
    file(GROWTH, "m.xml")
    command(f"{line} --force")
    assert ((here / "out" / name).read_text(encoding="utf-8") == "my notes") is (name == "m.csv")  # Never deleted.


def test_a_file_that_appears_during_the_run_is_spared(file, here):
    file(PAIR, "m.xml")
    with pytest.raises(steadystate.OutputError, match=r"summary\.csv"):
        steadystate.batch(["m.xml"], "out", progress=lambda *_: (here / "out/summary.csv").write_text("mine"))
    assert (here / "out/summary.csv").read_text() == "mine"


def test_force_spares_inputs_and_side_files(file, here):
    file(PAIR, "m.xml")
    for name in "m.csv", "m.initial.csv":
        (here / name).write_text("species,concentration\nA,2\n")
    assert "an input" in stopped(here, "batch m.xml -o . --force --initial m.csv")
    assert "an input" in stopped(here, "batch m.xml -o out --force --report m.initial.csv")


def test_a_result_given_as_initial_is_replaced(file, here):
    file(PAIR, "m.xml")
    command("batch m.xml -o out --format xlsx")
    assert command("batch m.xml -o out --format xlsx --initial out/m.xlsx --set k=1").exit_code == 0
    assert steadystate.solve("m.xml", initial="out/m.xlsx").species[0].initial_concentration == pytest.approx(0.5)


def test_a_folder_of_the_first_release_is_its_own(here):
    shutil.copytree(ROOT / "tests/released/v1/batch", "out")
    assert "fit no model" in stopped(here, "batch example:binding -o out --set typo=1")
    assert command("batch example:binding example:transport -o out --set L=3").exit_code == 1
    assert sorted(os.listdir("out")) == [".steadystate-journal", "binding.csv", "summary.csv"]


def test_a_comparison_of_the_first_release_is_its_own(here):
    line = "compare example:transport -o out --methods lmtr"
    assert command(f"{line} --eta-sweep").exit_code == 0
    for folder in "out", "out/curves":  # That release kept only the journal of the runs.
        os.remove(f"{folder}/.steadystate-journal")
    done = command(line)
    assert (done.exit_code, "Removed" in done.stderr and "eta.png" in done.stderr) == (0, True)
    assert not (here / "out/eta.png").exists()


@pytest.mark.parametrize(
    "name", ["comparison.csv", "profiles.png", "curves/transport.png", "runs/transport.lmtr.1.2.json"]
)
def test_a_comparison_spares_a_users_files(here, name):
    (here / "out" / name).parent.mkdir(parents=True)
    (here / "out" / name).write_text("mine")
    assert os.path.normpath(name) in stopped(here, "compare example:transport -o out --methods lmtr")


@pytest.mark.parametrize(
    "flags", ["--set k_usee=2", "--fix nothing", "--initial wrong.csv", "--rate-constants wrong.csv", "--paper"]
)
def test_an_option_that_fits_no_model_changes_nothing(file, here, flags):
    shutil.copy(ROOT / "models/goldbeter_koshland.xml", here), file("<html>", "broken.xml")
    (here / "wrong.csv").write_text("species,concentration\nnothing,1\n")
    command("batch . -o out")
    assert "fit no model" in stopped(here, f"batch . -o out {flags}")
    stopped(here, f"batch goldbeter_koshland.xml -o new/out {flags}")
    assert not (here / "new").exists()


def test_a_typo_costs_no_finished_result(here):
    shutil.copy(CASES / "adenylate.xml", here)
    for start in "batch adenylate.xml -o out -j 1", "compare adenylate.xml -o runs --methods default":
        command(start)
        assert "Did you mean k_use" in stopped(here, f"{start} --set k_usee=2")


def test_a_side_file_does_not_vouch_for_a_shared_table(file, here):
    file(PAIR, "a.xml"), file(PAIR, "b.xml")
    (here / "a.initial.csv").write_text("species,concentration\nA,2\n")
    (here / "wrong.csv").write_text("species,concentration\nnothing,1\n")
    command("batch . -o out")
    assert "tables fit no model" in stopped(here, "batch . -o out --initial wrong.csv")


def test_a_model_that_is_refused_anyway_gets_its_row(file, here):
    file(PAIR, "m.xml")
    (here / "m.rates.csv").write_text("nonsense")
    assert command("batch m.xml -o out --set k=1").exit_code == 1
    assert rows(here / "out/summary.csv")[0]["status"] == "error"


def test_what_is_removed_is_said(file, here):
    file(PAIR, "a.xml"), file(f"{PAIR}; extra = 1", "b.xml")
    for format in "json", "csv":
        command(f"batch . -o out --format {format}")
    assert "Removed" not in command("batch elsewhere/a.xml -o out").stderr  # A mistyped path.
    said = command("batch . -o out --set extra=2 -q").stderr
    assert f"Removed the outdated {os.path.join('out', 'a.json')}, {os.path.join('out', 'a.csv')}." in said
    assert [row["removed"] for row in rows(here / "out/summary.csv")] == ["a.json, a.csv", ""]


def test_what_is_skipped_is_said(file, here):
    file(PAIR, "in/m.xml")
    for name in "a.cps", "b.cps", "c.bngl.gz", "m.rate.csv":
        (here / "in" / name).write_text("text")
    (here / "in/m.initial.csv").write_text("species,concentration\nA,2\n")
    done = command("batch in -o out -q")
    copasi, bionetgen, others = done.stderr.splitlines()[:3]
    assert done.exit_code == 0
    assert all(word in copasi for word in ("a.cps", "b.cps", "COPASI", "Export"))
    assert ("BioNetGen" in bionetgen, "m.rate.csv" in others, "m.initial" in others) == (True, True, False)


def test_the_warnings_of_results_reach_standard_error(file, here):
    for name in "a.xml", "b.xml":
        path = file(PAIR, name)
        path.write_text(path.read_text().replace(' initialConcentration="0"', ""))
    for _ in "solved", "up to date":
        assert "Warning: a, b: No initial value is given for B" in command("batch . -o out").stderr


def test_skipped_rows_reach_standard_error(file, here):
    file(PAIR, "m.xml")
    (here / "start.csv").write_text("species,concentration\nA,2\nunheard_of,1\n")
    for start in "batch m.xml -o out", "scan m.xml --vary k=1:2:3", "inspect m.xml":
        done = command(f"{start} --initial start.csv --skip-unknown -q")
        assert (done.exit_code, done.stderr.count("unheard_of")) == (0, 1)


def test_a_second_batch_is_refused_and_a_killed_one_leaves_no_lock(file, here):
    file(PAIR, "m.xml")
    script = (
        "import steadystate\n"
        "steadystate.batch(['m.xml'], 'out', progress=lambda *_: (print(flush=True), input()))"
    )  # fmt: skip
    with subprocess.Popen([sys.executable, "-c", script], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as first:
        try:
            assert first.stdout.readline()
            for line in "batch m.xml -o out --force", "compare m.xml -o out":
                done = command(line)
                assert (done.exit_code, "Another batch" in done.stderr) == (2, True)
        finally:
            first.kill()
    assert sorted(os.listdir("out")) == [".steadystate-journal", "m.csv"]
    assert command("batch m.xml -o out").exit_code == 0


@pytest.mark.parametrize("error", [MemoryError(), steadystate.OutputError("No room.")])
def test_a_fault_of_ours_costs_no_result(file, here, monkeypatch, error):
    def fail(*_, **__):
        raise error

    file(PAIR, "m.xml")
    command("batch m.xml -o out")
    before = (here / "out/m.csv").read_bytes()
    monkeypatch.setattr("steadystate.batches.batch_task.solve_model", fail)
    for flags, doubt in ("--force", "had the same inputs"), ("--set k=1", "may have been other ones"):
        done = command(f"batch m.xml -o out {flags}")
        assert (done.exit_code, (here / "out/m.csv").read_bytes()) == (1, before)
        assert "Kept" in done.stderr and doubt in done.stderr


def test_a_crash_costs_no_model_of_an_ensemble(here, monkeypatch):
    write_toy(here / "toy.json")
    assert command("ensemble toy.json --seeds 0:2 --models out").exit_code == 0
    before = contents(here / "out")
    monkeypatch.setattr("steadystate.batches.ensemble_task.build", lambda *_: 1 / 0)
    assert (command("ensemble toy.json --seeds 0:2 --models out").exit_code, contents(here / "out")) == (1, before)


def test_a_summary_goes_once_it_is_untrue(file, here):
    def interrupt(*_):
        raise KeyboardInterrupt

    file(PAIR, "a.xml"), file(PAIR, "b.xml")
    command("batch . -o out")
    for options, remains in ({"force": True}, True), ({"set": {"k": 1}}, False):
        with pytest.raises(KeyboardInterrupt):
            steadystate.batch(["."], "out", progress=interrupt, **options)
        assert (here / "out/summary.csv").exists() is remains
