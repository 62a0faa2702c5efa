"""Tables of conditions, and scans on workers."""

import gzip
import json
import os
import re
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


@pytest.mark.parametrize(
    ("text", "doses"),
    [
        ("dose\n2\n\n4\n\n", [2, 1, 4]),
        ('dose\n""\n4\n""\n', [1, 4, 1]),
        ("dose\n-\n#N/A\n4\n", [1, 1, 4]),
        ("dose\n1,5\n2,5\n", [1.5, 2.5]),
        ("dose\n1 000\n2 000\n", [1000, 2000]),
        ('"dose"\n"1" 500\n"2" 600\n', [500, 600]),
        ("dose,k\n2,3\n,\n4,3\n\n8,3\n,\n", [2, 1, 4, 8]),
        ("dose\tk\n1\t2\t3\n2\t4\t3\n", [2, 4]),
        ("dose,,Legend\n2,,first\n,,second\n", [2]),
    ],
)
def test_rows_without_names_keep_their_places(file, table, text, doses):
    scan = steadystate.scan(file(DOSED), conditions=table(text))
    assert [point.state["B"] / 0.75 for point in scan.points] == pytest.approx(doses)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("condition,dose\n#1,4\nlow,2\n", "skipped as comments: #1"),
        ("dose,,k\n2,,high\n", "hold no numbers: k"),
        ("dose,remark\n2,low\n", "name nothing in the model: remark"),
    ],
)
def test_what_is_passed_over_is_named(file, table, text, words):
    (point,) = steadystate.scan(file(DOSED), conditions=table(text)).points
    assert point.state["B"] == pytest.approx(1.5) and words in point.result.warnings[0]


def in_millimolar(file):
    """PAIR, with its amounts in mmol, its volume in litres, and k for each minute."""
    path = file(f"{PAIR}; q = 1", level=(3, 1))
    units = (
        '<unitDefinition id="{}"><listOfUnits><unit kind="{}" exponent="{}" scale="{}" multiplier="{}"/></listOfUnits>'
        "</unitDefinition>"
    )
    defined = units.format("mmol", "mole", 1, -3, 1) + units.format("per_min", "second", -1, 0, 60)
    declared = '<model substanceUnits="mmol" volumeUnits="litre" timeUnits="second" extentUnits="mmol">'
    text = re.sub(
        "<model[^>]*>", f"{declared}<listOfUnitDefinitions>{defined}</listOfUnitDefinitions>", path.read_text()
    )
    path.write_text(text.replace('id="k"', 'id="k" units="per_min"'))
    return path


def test_conditions_are_brought_to_the_units_of_the_model(file, table):
    text = "A (uM),k (1/s),cell,\n2000,0.15,500,mL\n"
    scan = steadystate.scan(in_millimolar(file), conditions=table(text))
    assert scan.coordinates[0].items() >= {"A": 2, "cell": 0.5}.items()
    assert scan.coordinates[0]["k"] == pytest.approx(9) and not scan.points[0].result.warnings


def test_a_rate_constant_in_a_condition_has_the_units_of_its_table(file, table):
    scan = steadystate.scan(file(PAIR), conditions=table("R.kf (1/min)\n240\n"), rate_constants={"R": ("1/s", "1/s")})
    assert scan.points[0].state["B"] == pytest.approx(0.8)


def test_units_that_the_model_does_not_declare_are_named(file, table):
    scan = steadystate.scan(file(PAIR), conditions=table("B,k\n500 uM,1/s\n0,60/min\n"), initial={"A": "1.5 mM"})
    assert [point.state["B"] for point in scan.points] == pytest.approx([1, 0.75])
    said = " ".join(scan.points[0].result.warnings)
    assert said.count("concentration in mM") == 1 and "taken to have k in /s" in said


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("A (1/s)\n1\n", "A cannot be in 1/s.*concentration"),
        ("k (mM)\n1\n", "k cannot be in mM.*per_min"),
        ("q\n1 mM\n1 s\n", "q cannot be in"),
        ("A\n1 mM\n2\n", "row 3: only some values of A have a unit"),
        ("k_m\n1\n", "no parameter, compartment or species 'k_m'"),
        ("parameter,value\nk,1\nq,2\n", "no header row"),
    ],
)
def test_units_and_layouts_that_do_not_fit(file, table, text, complaint):
    with pytest.raises(InputError, match=complaint):
        steadystate.scan(in_millimolar(file), conditions=table(text))
