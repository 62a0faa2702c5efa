"""Options that are given twice, and the grids that --vary then makes."""

import itertools
import json

import click
import pytest
from helpers import CASES, PAIR, invoke, rows

import steadystate
from steadystate.cli import main

SINGLE = [
    (name, option)
    for name, command in main.commands.items()
    for option in command.params
    if isinstance(option, click.Option) and not (option.multiple or option.is_flag)
]


@pytest.mark.parametrize(("name", "option"), SINGLE, ids=lambda item: getattr(item, "name", item))
def test_no_option_drops_a_value_in_silence(name, option, capsys):
    first, last = getattr(option.type, "choices", ["1:2", "1:3"] if option.name == "seeds" else "12")[:2]
    required = [f"{other.opts[0]}=x" for other in main.commands[name].params if other.required and other is not option]
    try:
        main.commands[name].make_context(name, [*required, option.opts[0], first, f"{option.opts[-1]}={last}"])
        said = capsys.readouterr().err
    except click.UsageError as error:
        said = error.message
    assert f"{option.opts[-1]} is given more than once ({first}, {last})" in said


def test_a_setting_may_be_overridden_but_no_file(file, here):
    file(PAIR, "m.xml")
    assert json.loads(invoke("solve", "m.xml", "--format", "csv", "--format", "json").stdout)["status"] == "converged"
    assert invoke("solve", "m.xml", "-q", "--tol", 1e-6, "--tol", 1e-6, "--set", "k=1", "--set", "k=1.0").stderr == ""
    for flags in "-o a -o b", "--initial a --initial b":
        done = invoke("solve", "m.xml", *flags.split())
        assert (done.exit_code, "Keep one" in done.stderr) == (2, True)
    assert "twice" in invoke("scan", "m.xml", "--vary", "k=1:2:2", "--vary", "k=3:4:2").stderr
    assert "--set gives k" in invoke("scan", "m.xml", "--vary", "k=1:2:2", "--set", "k=3").stderr


@pytest.mark.parametrize(
    ("flags", "B"), [("--set k=1 --set k=4", 0.8), ("--fix A=1 --fix A=2", 6), ("--fix A=2 --fix A", 3)]
)
def test_the_last_value_of_an_identifier_applies(file, flags, B):
    done = invoke("solve", file(PAIR), *flags.split())
    assert (float(rows(done.stdout)[1]["concentration"]), done.stderr.count("Only the last")) == (pytest.approx(B), 1)


@pytest.mark.parametrize("axes", [{"k": range(10**5), "A": range(10**5)}, {"k": itertools.count()}])
def test_a_grid_that_no_memory_holds_is_refused(file, axes):
    with pytest.raises(steadystate.InputError, match="more than 10,000,000 points"):
        steadystate.scan(file(PAIR), axes)


def test_two_vary_options_make_a_grid():
    line = ["scan", CASES / "two_vary.xml", "--vary", "A=1:2:2", "--vary", "B=1:2:2"]
    record = json.loads(invoke(*line, "--format", "json").stdout)
    assert [point["concentrations"]["A"] for point in record["points"]] == pytest.approx([1, 1.5, 1.5, 2])
    assert (record["parameters"], record["points"][1]["coordinates"]) == (["A", "B"], {"A": 1, "B": 2})
    assert [row["initial:A"] + row["initial:B"] for row in rows(invoke(*line).stdout)] == [
        "1.01.0", "1.02.0", "2.01.0", "2.02.0"
    ]  # fmt: skip
    assert invoke(*line, "--format", "table").stdout.splitlines()[3].split() == ["1", "2", "stable", "1.5", "1.5"]


@pytest.mark.parametrize("strategy", ["integration", "continuation"])
def test_a_grid_in_three_dimensions(file, strategy):
    axes = {"dose": [1, 4], "B": [0.5, 2], "k": [1, 3, 9]}
    scan = steadystate.scan(file(f"{PAIR}; dose = 1; A(0) = dose"), axes, strategy=strategy)
    grid = list(itertools.product(*axes.values()))
    assert [tuple(at.values()) for at in scan.coordinates] == grid
    assert [point.state["A"] for point in scan.points] == pytest.approx([(a + b) / (1 + k) for a, b, k in grid])
    assert [point.result.provenance["options"]["set"] for point in scan.points] == scan.coordinates


def test_two_spellings_are_one_parameter():
    with pytest.raises(steadystate.InputError, match="twice"):
        steadystate.scan("example:textbook", {"atp_c": [1], "M_atp_c": [2]})


def test_a_heat_map_marks_gaps_and_a_third_axis_is_refused(file, here):
    model = file("species A = 1; k = 1; v = 1; make: -> A | k; use: A -> | v*A/(1 + A)")
    line = ["scan", model, "--vary", "k=0.5:2:2", "--vary", "v=1:4:2", "--log", "--both-ways", "--plot", "p.svg"]
    done = invoke(*line)
    assert (done.exit_code, done.stderr.count("k = 2, v = 1:")) == (1, 2)
    assert all(text in (here / "p.svg").read_text(encoding="utf-8") for text in ("no steady state", "A, back"))
    assert "one or two" in invoke(*line, "--vary", "A=1:2:2").stderr


def test_a_scan_passes_on_each_warning_once(file):
    model = file(PAIR)
    model.write_text(model.read_text().replace(' initialConcentration="0"', ""))
    assert invoke("scan", model, "--vary", "k=1:2:3").stderr.count("No initial value is given for B") == 1
