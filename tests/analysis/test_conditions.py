"""Tables of conditions, and scans on workers."""

import gzip
import json
import os
import zipfile

import numpy as np
import pytest
from crashing import Crashing
from helpers import PAIR, invoke, rows

import steadystate
from steadystate import InputError
from steadystate.batches.scan import plan
from steadystate.batches.scan_workers import Where
from steadystate.storage.guard import Guard
from steadystate.writers.kinds import DATA

DOSED = f"{PAIR}; dose = 1; A(0) = dose"
TABLE = "conditionId\tconditionName\tk\tdose\tA\nlow\ta b\t1\t\t\nhigh\t\t\t8\t\nbad\t\t\t\t-1\nown\t\t4\t8\t5\n"


@pytest.fixture
def table(here):
    def write(text):
        (here / "conditions.csv").write_text(text, encoding="utf-8")
        return "conditions.csv"

    return write


def test_each_row_is_solved_as_by_set_with_one_compile(file, table, compilations):
    scan = steadystate.scan(file(DOSED), conditions=table(TABLE), set={"k": 7})
    assert [point.state.get("B") for point in scan.points] == pytest.approx([0.5, 7, None, 4])
    assert scan.conditions == ("low", "high", "bad", "own") and len(compilations) == 1
    assert scan.points[2].result.message == "A cannot be -1."


def test_rows_do_not_depend_on_their_neighbours(table):
    scan = steadystate.scan("example:schloegl", conditions=table("k3\n7\n6\n"))
    assert scan.points[1].state["X"] == pytest.approx(1)


def test_an_empty_cell_keeps_the_value_of_a_table(file, table):
    scan = steadystate.scan(file(PAIR), conditions=table("condition,A\na,\nb,8\n"), initial={"A": 4})
    assert [point.state["B"] for point in scan.points] == pytest.approx([3, 6])


def test_a_data_frame(file):
    pd = pytest.importorskip("pandas")
    frame = pd.DataFrame({"k": [1, np.nan], "dose": [np.nan, 2]}, index=["a", "b"])
    found = steadystate.scan(file(DOSED), conditions=frame).to_frame()
    assert found["B"].to_dict() == pytest.approx({"a": 0.5, "b": 1.5})


@pytest.mark.parametrize(
    "text",
    [
        "Doses of k\n\ncondition;k;dose\na;1,5;2\n;;\n",
        "\ufeff,k,dose\r\na,1.5,2\r\n",
        "k dose\n1.5 2\n",
        "k,dose\n1.5,2\n# end\n",
    ],
)
def test_as_people_save_it(file, table, text):
    (point,) = steadystate.scan(file(DOSED), conditions=table(text)).points
    assert point.state["B"] == pytest.approx(1.2)


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("k,dosis\n1,2\n", "Did you mean dose"),
        ("k,k\n1,2\n", "duplicate column k"),
        ("k,dose\n1,5,2\n", "row 2 is ambiguous: it has more cells"),
        ("k,dose\n1,2\n1", "cut off"),
        ("k,dose\n1,high\n", "row 2: dose = 'high' is not a number"),
        ("k,dose\n", "no rows"),
        ("condition\na\n", "no header row with a column that names"),
    ],
)
def test_bad_tables(file, table, text, complaint):
    with pytest.raises(InputError, match=complaint):
        steadystate.scan(file(DOSED), conditions=table(text))


def test_skipped_columns_and_a_code_page_are_named(file, here):
    (here / "c.csv").write_bytes("condition,k,remark\ncafé,1,x\n".encode("cp1252"))
    scan = steadystate.scan(file(PAIR), conditions="c.csv", skip_unknown=True)
    decoded, skipped = scan.points[0].result.warnings
    assert scan.conditions == ("café",) and "remark" in skipped and "Windows-1252" in decoded


def test_the_command(file, table, here):
    command = "scan", file(DOSED), "--conditions", table(TABLE)
    done = invoke(*command)
    assert done.exit_code == 1 and "condition bad: A cannot be -1" in done.stderr
    high, bad = rows(done.stdout)[1:3]
    assert (high["condition"], high["initial:A"], float(high["B"])) == ("high", "", pytest.approx(6))
    assert (bad["condition"], bad["initial:A"], bad["status"], bad["B"]) == ("bad", "-1.0", "error", "")
    invoke(*command, "-o", "out.csv.gz"), invoke(*command, "-o", "out.csv.zip")
    assert gzip.decompress((here / "out.csv.gz").read_bytes()).decode() == done.stdout
    assert zipfile.ZipFile("out.csv.zip").read("out.csv").decode() == done.stdout
    point = json.loads(invoke(*command, "--format=json").stdout)["points"][0]
    assert (point["condition"], point["coordinates"]) == ("low", {"k": 1, "dose": None, "A": None})
    assert "gap: error" in invoke(*command, "--format=table", "--plot=c.png", "--report=c.html").stdout
    assert invoke(*command, "-o", "conditions.csv").exit_code == 2
    assert invoke(*command, "--vary=k=1:2:2").exit_code == invoke(*command[:2]).exit_code == 2


def test_rows_are_solved_only_as_they_are_written(file, table):
    found = plan(file(DOSED), {}, table("k\n" + "1\n" * 100_000)).rows(Where())
    assert next(iter(found.rows)).state["B"] == pytest.approx(0.5)


def test_an_interrupted_stream_leaves_the_old_file(here):
    def pieces():
        yield "x" * 2**21
        raise KeyboardInterrupt

    (here / "out.csv").write_text("old")
    with pytest.raises(KeyboardInterrupt):
        Guard().claim("out.csv", DATA).write_pieces(pieces())
    assert os.listdir() == ["out.csv"] and (here / "out.csv").read_text() == "old"


def test_workers_keep_the_order_and_a_crash_costs_one_row(file, table):
    planned = plan(file(DOSED), {}, table("dose\n" + "".join(f"{k}\n" for k in range(1, 13))))
    work = planned.work
    found = planned._replace(work=Crashing(work.problem, work.model, work.tables, work.columns)).rows(Where(jobs=2))
    assert [row.state.get("B", row.status) for row in found.rows] == pytest.approx(
        ["crashed" if k == 9 else 0.75 * k for k in range(1, 13)]
    )


def test_a_grid_on_workers(file):
    scan = steadystate.scan(file(DOSED), {"dose": [1, 2, 4], "k": [1, 3]}, jobs=2)
    assert [point.state["B"] for point in scan.points] == pytest.approx([0.5, 0.75, 1, 1.5, 2, 3])
