"""Factors, observables, names and what `inspect` lists, against closed forms."""

import json
import math
from dataclasses import replace

import pytest
from helpers import PAIR, invoke

import steadystate
from steadystate import InputError
from steadystate.network.expression import identifiers
from steadystate.network.infix import infix
from steadystate.network.scope import InitialScope
from steadystate.readers.infix import parse_formula

# X = k1 S / (1 + k2 + k3)
FORK = """species $S = 2, X = 0; k1 = 3; k2 = 2; k3 = 1; spare = 4
J1: S -> X; k1*S - X
J2: X -> ; k2*X
J3: X -> ; k3*X
X is "intermediate"; k2 is "loss rate"; J2 is "drain"
"""


@pytest.fixture(scope="module")
def fork():
    return steadystate.load(FORK)


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({"scale": {"J1": 0.5}}, 3 / 3.5),
        ({"scale": {"J2": 0}}, 3),
        ({"scale": {"S": 3}}, 4.5),
        ({"scale": {"k1": 2}, "set": {"k1": 5}}, 5),
        ({"scale": {"S": 2}, "fix": {"S": 4}}, 6),
        ({"set": {"scale:drain": 0.5}}, 2),
        ({"scale": {"J2": 0.5, "loss rate": 4}}, 1),
        ({"scale": {"J2": 5}, "knock_out": "drain"}, 3),
    ],
)
def test_factors(fork, options, expected, tmp_path):
    result = steadystate.solve(fork, **options)
    assert result.concentrations["intermediate"] == pytest.approx(expected)
    steadystate.write(result, tmp_path / "steady.xml")
    assert steadystate.solve(tmp_path / "steady.xml", set={"X": 9}).concentrations["X"] == pytest.approx(expected)


def test_a_factor_compiles_nothing(compilations):
    model = steadystate.load(FORK)
    for factor in 1, 0.5, 0, 7:
        found = steadystate.solve(model, scale={"J2": factor, "k1": 2})
        assert found.concentrations["X"] == pytest.approx(6 / (1 + factor))
    assert len(compilations) == 1
    assert steadystate.solve(model, scale={"J3": 0}).concentrations["X"] == pytest.approx(2)
    assert steadystate.solve(model).concentrations["X"] == pytest.approx(1.5)


def test_a_factor_passes_through_initial_assignments_and_amounts(file):
    text = """compartment c = 2; species A = 4 in c amount; species B = 0 in c
              a = 1; k = 1; k(0) = 3*a; R: A -> B | k*A - B"""
    model = steadystate.load(file(text))
    assert steadystate.solve(model, scale={"A": 3, "a": 2, "k": 0.5}).concentrations["A"] == pytest.approx(6 / 4)
    along = steadystate.scan(model, "k", [1, 4], scale={"k": 2})
    assert [point.state["A"] for point in along.points] == pytest.approx([2 / 3, 2 / 9])


@pytest.mark.parametrize("strategy", ["integration", "continuation"])
def test_factors_on_a_table_of_constants(file, strategy):
    options = {"rate_constants": {"R": (2, 1)}, "strategy": strategy, "set": {"R.kr": 4}}
    along = steadystate.scan(file(PAIR), "scale:R.kf", [1, 3, 6], scale={"R": 10}, **options)
    assert [point.state["A"] for point in along.points] == pytest.approx([4 / 6, 4 / 10, 4 / 16])
    found = steadystate.control(file(PAIR), "A", ["R.kf", "scale:R.kr"], scale={"R.kf": 3}, **options)
    assert found.concentration_response.unscaled[0] == pytest.approx([-12 / 100, 24 / 100])


def test_factors_in_a_table_of_conditions_and_a_list(here):
    (here / "fork.ant").write_text(FORK)
    (here / "c.csv").write_text("condition,scale:J2,loss rate\na,0.5,\nb,,6\nc,-1,\n")
    found = steadystate.scan("fork.ant", conditions="c.csv", scale={"J2": 0.25})
    assert [point.state.get("X") for point in found.points] == pytest.approx([2, 6 / 3.5, None])
    done = invoke("scan", "fork.ant", "--vary=scale:drain=0.5,0,1", "--show=intermediate", "--format=json")
    assert [point["concentrations"]["X"] for point in json.loads(done.stdout)["points"]] == pytest.approx([2, 3, 1.5])


def test_branches_along_a_factor():
    def folds(name, values, **options):
        found = steadystate.scan("example:schloegl", name, values, branches=True, **options)
        return sorted(point.value for point in found.bifurcations)

    assert [2 * value for value in folds("scale:k3", [2.5, 3.5], set={"k3": 2})] == pytest.approx(folds("k3", [5, 7]))
    with pytest.raises(InputError, match="under a factor"):
        folds("k3", [5, 7], scale={"k3": 2})


def test_observables(fork):
    formulas = {"share": "drain/J1", "odd": "share^2 + 'loss rate'*ln(X) + 1e-1*pi"}
    assert steadystate.solve(fork, observe=formulas).values["odd"] == pytest.approx(
        4 / 9 + 2 * math.log(1.5) + math.pi / 10
    )
    assert steadystate.solve(fork, observe={"share": "J3/J1"}).values == {"share": pytest.approx(1 / 3)}
    assert steadystate.solve(fork).values == {}
    found = steadystate.control(fork, "share", ["k2", "J3"], observe=formulas)
    assert (found.value_response["share", "k2"], found.value_control["share", "J3"]) == pytest.approx((1 / 3, -1 / 3))


def test_a_formula_means_the_model_s_identifiers(file):
    model = steadystate.load(file("species Pi = 2 boundary; species A = 0; k = 5; In: -> A | 2; Out: A -> | k*A"))
    assert steadystate.solve(model, observe={"y": "Pi*k + A"}).values["y"] == pytest.approx(10.4)
    assert identifiers(parse_formula("R1.k*2.5e3 + exp(time)", "")) == {"R1.k", "time"}


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"scale": {"J2": -1}}, "factor on J2 cannot be -1"),
        ({"set": {"scale:J2": -1}}, "factor on J2 cannot be -1"),
        ({"scale": {"J9": 1}}, "no reaction, parameter"),
        ({"scale": {"default_compartment": 0}}, "cannot be 0"),
        ({"scale": {"y": 2}, "observe": {"y": "X"}}, "assignment rule defines y"),
        ({"set": {"J2": 1}}, "use scale:J2"),
        ({"observe": {"y": "X +"}}, "cannot be read"),
        ({"observe": {"y": "__import__('os').getcwd()"}}, "cannot be read"),
        ({"observe": {"y": "(" * 4000 + "X"}}, "cannot be read"),
        ({"observe": {"y": "log(X)"}}, "ln"),
        ({"observe": {"y": "f(X)"}}, "function f"),
        ({"observe": {"y": "rateOf(X)"}}, "rateOf"),
        ({"observe": {"y": "y + 1"}}, "no species, value or reaction 'y'"),
        ({"observe": {"k1": "X"}}, "has k1 already"),
        ({"observe": {"a b": "X"}}, "no name"),
    ],
)
def test_refusals(fork, options, cause):
    with pytest.raises(InputError, match=cause):
        steadystate.solve(fork, **options)


def test_a_name_must_be_unique_and_no_identifier(fork):
    twins = replace(fork, names={"k1": "rate", "k2": "rate", "k3": "k1"})
    with pytest.raises(InputError, match="ambiguous: k1, k2"):
        steadystate.solve(twins, set={"rate": 1})
    assert steadystate.solve(twins, set={"k1": 2}).concentrations["X"] == pytest.approx(1)


def test_a_value_that_nothing_reads(fork, file):
    for options in {"set": {"spare": 1}}, {"scale": {"spare": 2}}:
        assert "Nothing in the model reads spare" in steadystate.solve(fork, **options).warnings[-1]
    assert not steadystate.solve(fork, set={"spare": 1, "S": 1}, observe={"y": "spare"}).warnings
    chain = file(PAIR + "; a = 1; b = 1; c = 1; b(0) = a; k(0) = c")
    assert steadystate.solve(chain, set={"a": 2, "c": 2}).warnings == (
        "Nothing in the model reads a, so a change has no effect.",
    )


def test_inspect_lists_what_can_be_changed(here):
    text = "unit per_s = 1/second; k2 has per_s; y := k1/(X - 1); E: at 2 after time > 1: k3 = -k3^2\n"
    (here / "fork.ant").write_text(FORK + text)
    found = json.loads(invoke("inspect", "fork.ant", "--format=json").stdout)
    assert {"id": "k2", "name": "loss rate", "value": 2, "unit": "per_s", "read_by": ["J2"]} in found["parameters"]
    assert found["laws"][0] == {"id": "J1", "name": "", "equation": "S -> X", "formula": "k1*S - X"}
    assert [rule["formula"] for rule in found["rules"]] == ["k1/(X - 1)"]
    assert found["events"] == [{"id": "E", "trigger": "1 < time", "delay": "2", "assignments": {"k3": "-k3^2"}}]
    assert all(word in invoke("inspect", "fork.ant").stdout for word in ("loss rate", "k1*S - X", "k3 = -k3^2"))


@pytest.mark.parametrize(
    "text",
    [
        "k1 - (k2 - S)/(k2*k1)",
        "(-k2)^2 - -k1^S^k2",
        "(k1^k2)^S/k1/k2",
        "piecewise(1, k1 < k2 || !(S == 2), quotient(7, k2))",
    ],
)
def test_a_written_formula_reads_back_with_its_value(fork, text):
    formula, scope = parse_formula(text, ""), InitialScope(fork)
    assert scope.evaluate(parse_formula(infix(formula), "")) == scope.evaluate(formula)
