import json
import os

import libsbml
import pytest
from helpers import GROWTH, PAIR, posix_only, rows, run
from sbml_text import sbml

import steadystate
from steadystate import OutputError
from steadystate.storage import atomic
from steadystate.writers.tables.result import result_data

HOSTILE = ["=1+1", "@SUM(A1)", "-2+3", "x;=1+1", "[bold]a[/bold]", "<script>alert(1)</script>"]


def strict(text):
    return json.loads(text, parse_constant=pytest.fail)


def test_the_json_record(solved):
    result = solved(
        "compartment c = 2; species A = 1 in c; species B = 0 in c; "
        "species X = 4 boundary; R: A -> B | A; x = 0; x' = 1 - x"
    )
    record = strict(result_data(result, "json"))
    assert (record["format_version"], record["status"], record["stable"]) == (1, "converged", True)
    assert record["network"] == {"species": 3, "reactions": 1, "rank": 2}
    assert [(s["id"], s["concentration"], s["ln_concentration"], s["amount"]) for s in record["species"][:2]] == [
        ("A", 0, None, 0),
        ("B", pytest.approx(1), pytest.approx(0, abs=1e-12), pytest.approx(2)),
    ]
    assert record["conservation_laws"] == [{"coefficients": {"A": 1, "B": 1}, "total": 2}]
    assert record["variables"][0]["value"] == pytest.approx(1)
    assert len(record["provenance"]["sha256"]) == 64


def test_json_has_no_nan(file):
    assert strict(result_data(steadystate.solve(file("species A = 1; R: A -> | ln(-A)")), "json"))["imbalance"] is None


@pytest.mark.parametrize(
    "suffix", ["csv", "tsv", "json", "xlsx", "csv.gz", "json.bz2", "tsv.zip", "json.zip", "xlsx.gz", "xlsx.zip"]
)
def test_a_result_works_as_initial_values(file, tmp_path, suffix):
    path = file(f"{PAIR}; species twice = 0; twice := 2*A")
    first = steadystate.solve(path, set={"A": 7})
    steadystate.write(first, tmp_path / f"r.{suffix}")
    again = steadystate.solve(path, initial=tmp_path / f"r.{suffix}")
    assert [item.initial_concentration for item in again.species] == list(first.concentrations.values())


def test_a_table_is_not_written_for_a_failure(file, tmp_path):
    with pytest.raises(OutputError, match="grows without bound"):
        steadystate.write(steadystate.solve(file(GROWTH)), tmp_path / "r.csv")
    assert not (tmp_path / "r.csv").exists()


@pytest.mark.parametrize("name", [*HOSTILE, "a&#x9b;31mb&#10;c"])
def test_names_stay_text(file, name):
    from steadystate.cli.answer import result_table

    result = steadystate.solve(file(sbml(PAIR).replace('id="A"', f'id="A" name="{name.replace("<", "&lt;")}"')))
    cell, table = rows(result_data(result, "csv"))[0]["name"], result_table(result, width=200)
    assert not any(part.startswith(("=", "+", "-", "@")) for part in cell.split(";"))
    shown = name if name in HOSTILE else r"a\x9b31mb\nc"
    assert cell.replace("'", "") == shown
    assert shown in table


@posix_only
@pytest.mark.parametrize("nameless", [True, False])
def test_writing_replaces_whole_files_through_links(tmp_path, monkeypatch, nameless):
    if not nameless:
        monkeypatch.delattr(os, "O_TMPFILE", raising=False)
    (tmp_path / "real").write_text("old")
    (tmp_path / "real").chmod(0o640)
    (tmp_path / "link").symlink_to("real")
    atomic.write_file(tmp_path / "link", b"new")
    assert ((tmp_path / "real").read_text(), (tmp_path / "real").stat().st_mode & 0o777) == ("new", 0o640)
    assert sorted(os.listdir(tmp_path)) == ["link", "real"]


@posix_only
def test_a_write_that_runs_out_of_room_loses_nothing(tmp_path):
    import resource

    (tmp_path / "r.csv").write_text("old")
    done = run(
        "solve",
        "example:textbook",
        "-o",
        tmp_path / "r.csv",
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (2000, 2000)),
    )
    assert done.returncode == 2
    assert "Cannot write" in done.stderr
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"r.csv": "old"}


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (f"{PAIR}; start = 0; start(0) = A; A(0) = 5; Q: B -> A | start*B", {}),
        (f"{PAIR}; Q: B -> A | p*B | p = 1", {"set": {"k": 9, "Q.p": 2, "cell": 3}, "fix": {"A": 2}}),
        (
            "compartment c = 1; c' = 3 - c; species A = 2 in c substance; species B = 0 in c; "
            "V = 0; V' = -B - V; R: A -> n B | A - B; n(0) = 2",
            {},
        ),
        ("species A = 1; u = 0; u := 2*time; R: -> A | u + time - delay(A, 1)", {"at_time": 2, "ignore_delays": True}),
        (
            "compartment c = 2; species A = 1 in c substance; species B = 0; R: 2 A -> B | 5",
            {"rate_constants": {"R": (2, 3)}},
        ),
        (f"{PAIR}; k' = 1", {"fix": {"k": 7}}),
        ("example:textbook", {}),
    ],
)
def test_libroadrunner_stays_at_the_written_state(file, tmp_path, text, options):
    roadrunner = pytest.importorskip("roadrunner")
    result = steadystate.solve(text if text.startswith("example:") else file(text), **options)
    steadystate.write(result, tmp_path / "steady.xml")
    document = libsbml.readSBMLFromFile(str(tmp_path / "steady.xml"))
    assert document.getNumErrors(libsbml.LIBSBML_SEV_ERROR) == 0
    assert ("not a prediction" in document.getNotesString()) is (result.kinetics == "placeholder")
    runner = roadrunner.RoadRunner(str(tmp_path / "steady.xml"))
    runner.simulate(0, 50, 3)
    assert {name: runner[f"[{name}]"] for name in result.concentrations} == pytest.approx(
        dict(result.concentrations), rel=1e-6
    )
    assert {name: runner[name] for name in result.fluxes} == pytest.approx(dict(result.fluxes), abs=1e-5)
