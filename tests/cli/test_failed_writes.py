"""An output that cannot be written ends with status 2, and costs no other file."""

from dataclasses import replace

import pytest
from helpers import PAIR, contents, invoke, posix_only, rows, run
from toy_cell import write_toy

from steadystate.estimation import building


def with_room_for(size, *arguments):
    """Run the command on a disk that seems full beyond this size of a file."""
    import resource

    return run(*arguments, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (size, size)))


@posix_only
@pytest.mark.parametrize("size", [0, 500, 9000])
@pytest.mark.parametrize("line", ["solve example:textbook", "scan example:brusselator --vary b=1:2:200"])
def test_a_workbook_on_a_full_disk(here, line, size):
    (here / "r.xlsx").write_text("earlier")
    done = with_room_for(size, *line.split(), "-o", "r.xlsx")
    assert (done.returncode, contents(here)) == (2, {"r.xlsx": b"earlier"})
    assert done.stderr.splitlines()[-1].startswith("Error: Cannot")


@posix_only
def test_a_batch_on_a_full_disk_keeps_the_earlier_result(here):
    line = "batch", "example:textbook", "-o", "out", "--force"
    assert run(*line).returncode == 0
    before = contents(here)
    assert (with_room_for(3000, *line).returncode, contents(here)) == (2, before)


@posix_only
def test_a_model_and_its_values_are_replaced_together(here):
    line = "parameterize", write_toy(here / "toy.json"), "-o", "cell.xml", "--values", "values.csv"
    assert invoke(*line).exit_code == 0
    before = contents(here)
    between = (len(before["values.csv"]) + len(before["cell.xml"])) // 2
    done = with_room_for(between, *line, "--seed", 1)
    assert (done.returncode, "Cannot write cell.xml" in done.stderr, contents(here)) == (2, True, before)


def test_the_values_of_a_failure_do_not_join_an_earlier_model(here, monkeypatch):
    line = "parameterize", write_toy(here / "toy.json"), "-o", "cell.xml", "--values"
    invoke(*line, "values.csv")
    before, real = contents(here), building.parameterize
    monkeypatch.setattr(building, "parameterize", lambda *a, **k: replace(real(*a, **k), status="unstable", sbml=None))
    done = invoke(*line, "values.csv", "--seed", 1)
    assert (done.exit_code, "values.csv was kept" in done.stderr, contents(here)) == (1, True, before)
    assert invoke(*line, "other.csv").exit_code == 1 and rows(here / "other.csv")


def test_the_result_is_written_although_its_sbml_is_refused(file, here):
    (here / "k.csv").write_text("reaction,kf,kr\nR,3e400,1e400\n")
    done = invoke("solve", file(PAIR), "--rate-constants", "k.csv", "-o", "r.csv", "--output-sbml", "r.xml")
    assert (done.exit_code, "Error: r.xml was not written. A rate constant" in done.stderr) == (2, True)
    assert float(rows(here / "r.csv")[1]["concentration"]) == pytest.approx(0.75)
    assert not (here / "r.xml").exists()


@posix_only
@pytest.mark.parametrize(
    "line", ["solve", "states", "control", "scan --vary k=1:2:2", "scan --vary k=1:2:2 --branches"]
)
def test_the_result_is_written_although_its_report_does_not_fit(file, here, line):
    done = with_room_for(5000, *line.split(), file(PAIR), "-o", "r.csv", "--report", "r.html")
    assert (done.returncode, "Cannot write r.html" in done.stderr) == (2, True)
    assert rows(here / "r.csv") and not (here / "r.html").exists()
