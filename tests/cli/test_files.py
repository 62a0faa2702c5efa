"""No output replaces an input, and every file is what its suffix says."""

import ast
import bz2
import gzip
import io
import json
import os
import shutil
import zipfile

import click
import openpyxl
import pytest
from helpers import CASES, PAIR, ROOT, contents, invoke, posix_only, rows, run

import steadystate
from steadystate import InputError, OutputError
from steadystate.cli import main
from steadystate.cli.command import GuardedCommand, InputFile, OutputFile
from steadystate.storage import atomic
from steadystate.storage.guard import Guard
from steadystate.writers.kinds import DATA
from steadystate.writers.tables.workbook import workbook

COMP = (
    '<sbml xmlns="http://www.sbml.org/sbml/level3/version1/core" level="3" version="1" comp:required="true" '
    'xmlns:comp="http://www.sbml.org/sbml/level3/version1/comp/version1"><model id="top"><comp:listOfSubmodels>'
    '<comp:submodel comp:id="s" comp:modelRef="e"/></comp:listOfSubmodels></model>'
    '<comp:listOfExternalModelDefinitions><comp:externalModelDefinition comp:id="e" comp:source="{}"/>'
    "</comp:listOfExternalModelDefinitions></sbml>"
)


@pytest.fixture
def inputs(here, file):
    """Without suffixes, so that only the guard stands between them and any output."""
    file(PAIR, "model", level=(3, 1)), file(COMP.format("model"), "top.xml")
    (here / "rates").write_text("reaction,kf,kr\nR,1,2\n")
    (here / "start").write_text("species,concentration\nA,2\n")
    return here


def refused(folder, line, cause="would overwrite an input"):
    before = contents(folder)
    done = invoke(*line.split())
    assert (done.exit_code, contents(folder)) == (2, before)
    assert cause in done.stderr


@pytest.mark.parametrize("victim", ["model", "rates", "start"])
@pytest.mark.parametrize(
    "line",
    [
        *(f"solve model {flag}" for flag in ("-o", "--report", "--trace", "--output-sbml")),
        *(f"inspect model {flag}" for flag in ("-o", "--export", "--template")),
        *(f"scan model --vary A=1:2:2 {flag}" for flag in ("-o", "--plot")),
        "batch model -o out --force --report",
    ],
)
def test_no_output_replaces_an_input(inputs, line, victim):
    refused(inputs, f"{line} {victim} --rate-constants rates --initial start")


@posix_only
@pytest.mark.parametrize("name", ["./model", "folder/../model", "soft", "hard", "linked/model"])
def test_nor_under_another_name(inputs, name):
    os.mkdir("folder"), os.symlink("model", "soft"), os.link("model", "hard"), os.symlink(".", "linked")
    refused(inputs, f"solve model -o {name}")
    refused(inputs, f"solve {name} -o model")


def test_nor_a_submodel(inputs):
    refused(inputs, "solve top.xml --output-sbml model")
    refused(inputs, "inspect top.xml -o model")
    refused(inputs, "batch top.xml -o out --force --report model")


def test_nor_an_example(here):
    shutil.copy(ROOT / "models/binding.xml", here)  # An example is known by its content, so this copy stands for it.
    refused(here, "solve example:binding --output-sbml binding.xml")


@pytest.mark.parametrize(("line", "victim"), [("solve -", "model"), ("solve model --initial -", "start")])
def test_nor_standard_input(inputs, line, victim):
    before = contents(inputs)
    with open(victim) as redirected:
        assert run(*line.split(), "-o", victim, stdin=redirected).returncode == 2
    assert invoke(*line.split(), "-o", victim, input=before[victim]).exit_code == 2
    assert contents(inputs) == before


def test_nor_does_redirected_standard_output(inputs):
    before = contents(inputs)
    with open("model", "a") as appended:
        assert run("solve", "model", stdout=appended).returncode == 2
    assert contents(inputs) == before


def test_two_outputs_never_share_a_file(inputs):
    refused(inputs, "solve model -o r.csv --trace ./r.csv", "another output")
    refused(inputs, "batch model -o out --report out/model.csv", ".html")


@posix_only
def test_names_that_turn_out_to_be_one_file(here):
    """As R.csv and r.csv do where letter case does not count. A link made late stands in for such a disk."""
    guard = Guard()
    first, second = guard.claim("R.csv", DATA), guard.claim("other.csv", DATA)
    first.write("first")
    os.link("R.csv", "other.csv")
    with pytest.raises(InputError, match="another output"):
        second.write("second")


def test_a_table_of_measurements_is_no_earlier_result(here):
    shutil.copy(CASES / "adenylate.xml", here), shutil.copy(CASES / "measured.csv", here)
    refused(here, "solve adenylate.xml --initial measured.csv -o measured.csv")
    refused(here, "batch adenylate.xml -o out -j 1 --report adenylate.xml")


@pytest.mark.parametrize("name", ["r.csv", "r.tsv", "r.json", "r.xlsx", "r.csv.gz", "r.json.zip", "r"])
def test_an_earlier_result_may_be_replaced(inputs, name):
    assert invoke("solve", "model", "--set", "A=8", "-o", name).exit_code == 0
    assert invoke("solve", "model", "--set", "k=1", "--initial", name, "-o", name).exit_code == 0
    assert steadystate.solve("model", initial=name).species[0].initial_concentration == pytest.approx(4)


def test_a_result_with_a_users_column_is_the_users(inputs):
    lines = invoke("solve", "model").stdout.splitlines()
    (inputs / "r.csv").write_text("".join(f"{line},notes\n" for line in lines))
    refused(inputs, "solve model --initial r.csv -o r.csv")


def test_write_spares_the_inputs(here, file, monkeypatch):
    file(PAIR, "m.xml", level=(3, 1)), file(COMP.format("m.xml"), "top.xml")
    (here / "start.csv").write_text("species,concentration\nA,2\n")
    before, result = contents(here), steadystate.solve("m.xml", initial="start.csv")
    attempts = [
        (result, "m.xml"),
        (result, "start.csv"),
        (steadystate.solve("top.xml"), "m.xml"),
        (steadystate.scan("m.xml", "k", [1], initial="start.csv"), "start.csv"),
    ]
    for folder in here, here.parent:  # From the second, the names in the result lead nowhere.
        monkeypatch.chdir(folder)
        for found, name in attempts:
            with pytest.raises(InputError, match="overwrite an input"):
                steadystate.write(found, here / name)
    assert contents(here) == before


def test_write_takes_scans_and_inspections(inputs):
    steadystate.write(steadystate.scan("model", "k", [1, 3]), "s.tsv")
    steadystate.write(steadystate.inspect("model"), "i.json")
    assert [float(row["B"]) for row in rows(inputs / "s.tsv", delimiter="\t")] == pytest.approx([0.5, 0.75])
    assert json.loads((inputs / "i.json").read_bytes())["network"]["rank"] == 1


@pytest.mark.parametrize("name", ["t.csv", "t.tsv", "t.xlsx"])
def test_a_template_reads_back_as_rate_constants(inputs, name):
    assert invoke("inspect", "model", "--template", name).exit_code == 0
    result = steadystate.solve("model", rate_constants=name)
    assert (result.kinetics, result.concentrations["B"]) == ("table", pytest.approx(0.75))
    steadystate.write(steadystate.inspect("model"), "same.csv")
    assert rows(invoke("inspect", "model", "--template", "-").stdout) == rows(inputs / "same.csv")


def unzipped(data):
    archive = zipfile.ZipFile(io.BytesIO(data))
    return archive.read(*archive.namelist())


@pytest.mark.parametrize(
    ("line", "opener", "start"),
    [
        ("solve model -o out.xlsx", bytes, b"PK"),
        ("solve model -o out.CSV.GZ", gzip.decompress, b"id,kind"),
        ("solve model -o out.gz", gzip.decompress, b"id,kind"),
        ("solve model -o out.json.bz2", bz2.decompress, b"{"),
        ("solve model -o out.tsv.zip", unzipped, b"id\tkind"),
        ("solve model -o out.sbml", bytes, b"<?xml"),
        ("solve model -o out.html", bytes, b"<!DOCTYPE"),
        ("solve model --trace out.xlsx", bytes, b"PK"),
        ("solve model --output-sbml out.xml.gz", gzip.decompress, b"<?xml"),
        ("solve model --output-sbml out.txt", bytes, b"<?xml"),
        ("scan model --vary k=1:2:2 -o out.xlsx", bytes, b"PK"),
        ("inspect model -o out.json.gz", gzip.decompress, b"{"),
    ],
)
def test_a_file_is_what_its_suffix_says(inputs, line, opener, start):
    assert invoke(*line.split()).exit_code == 0
    assert opener((inputs / line.split()[-1]).read_bytes()).startswith(start)


@pytest.mark.parametrize(
    "line",
    [
        *(f"solve model -o out.{suffix}" for suffix in ("xls", "parquet", "png", "mat", "csv.xz", "tar.gz", "yaml")),
        "solve model --report out.pdf",
        "solve model --trace out.html",
        "solve model --output-sbml out.json",
        "inspect model -o out.csv",
        "scan model --vary k=1:2:2 -o out.xml",
        "scan model --vary k=1:2:2 --plot out.jpg",
        "batch model -o out --report out.pdf",
    ],
)
def test_or_the_suffix_is_refused(inputs, line):
    refused(inputs, line, "Cannot write out.")


@pytest.mark.parametrize("line", ["solve model", "scan model --vary k=1:2:2"])
@pytest.mark.parametrize(
    ("name", "format"),
    [("r.json", "csv"), ("r.csv", "json"), ("r.xlsx", "tsv"), ("r.parquet", "csv"), ("r.xml", "csv")],
)
def test_a_format_that_is_asked_for_wins_over_the_suffix(inputs, line, name, format):
    done = invoke(*line.split(), "-o", name, "--format", format)
    assert (done.exit_code, f"written as {format}" in done.stderr) == (0, True)
    assert (inputs / name).read_text()[:20] == invoke(*line.split(), "--format", format).stdout[:20]
    assert "Warning" not in invoke(*line.split(), "-o", f"r.{format}.gz", "--format", format).stderr


def test_a_workbook_has_the_cells_of_the_csv(here):
    result = steadystate.solve("example:textbook")
    steadystate.write(result, "r.xlsx"), steadystate.write(result, "r.csv")
    titles, *cells = openpyxl.load_workbook("r.xlsx").active.values
    assert [dict(zip(titles, ("" if cell is None else str(cell) for cell in row))) for row in cells] == rows(
        here / "r.csv"
    )
    again = steadystate.solve("example:textbook", initial="r.xlsx")
    assert [item.initial_concentration for item in again.species] == list(result.concentrations.values())
    assert {row[titles.index("kinetics")] for row in cells} == {again.kinetics} == {"placeholder"}


def test_text_in_a_workbook_stays_text():
    sheet = openpyxl.load_workbook(io.BytesIO(workbook(["a", "b"], [{"a": "=1+1", "b": "\x07\uffff"}]))).active
    assert [(cell.value, cell.data_type) for cell in sheet[2]] == [("=1+1", "s"), (r"\x07\uffff", "s")]
    with pytest.raises(OutputError, match="too many"):
        workbook([str(k) for k in range(16_385)], [])


@pytest.mark.parametrize("refusals", [2, 3])
def test_a_file_that_another_program_has_open(here, monkeypatch, refusals):
    """Windows refuses to replace it. That is simulated."""
    left, replace = [PermissionError(13, "Access is denied")] * refusals, atomic.Path.replace

    def refuse(path, target):
        if left:
            raise left.pop()
        replace(path, target)

    monkeypatch.setattr(atomic, "_PAUSES", (0, 0))
    monkeypatch.setattr(atomic.Path, "replace", refuse)
    (here / "r.csv").write_text("old")
    done = invoke("solve", "example:binding", "-o", "r.csv")
    outcome = done.exit_code, "open in another program" in done.stderr, contents(here) == {"r.csv": b"old"}
    assert outcome == ((0, False, False) if refusals == 2 else (2, True, True))


def test_every_command_declares_its_files():
    for name, command in main.commands.items():
        assert isinstance(command, GuardedCommand), name
        for option in command.params:
            if str(option.metavar).startswith(("FILE", "TABLE")) or option.name in ("output", "model", "report"):
                has_folder = name in ("batch", "compare")  # These claim their outputs as they open it.
                assert isinstance(option.type, click.Path if has_folder else InputFile | OutputFile), option.name


def test_only_storage_writes_files():
    """Readers write scratch copies for libsbml."""
    source, found = ROOT / "src" / "steadystate", []
    for path in source.rglob("*.py"):
        if path.relative_to(source).parts[0] not in ("storage", "readers"):
            for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
                names = {getattr(node, field, None) for field in ("attr", "module", "name")}
                opens = isinstance(node, ast.Call) and getattr(node.func, "id", None) == "open"
                if opens or names & {"write_text", "write_bytes", "unlink", "atomic", "steadystate.storage.atomic"}:
                    found.append(f"{path.name}:{node.lineno}")
    assert found == []
