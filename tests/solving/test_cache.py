"""Solving a loaded model again compiles nothing, and gives what a first solve would."""

import gc
import pickle
from concurrent.futures import ThreadPoolExecutor
from dataclasses import fields

import numpy as np
import pandas as pd
import pytest

import steadystate
from steadystate.solving import cache

TEXT = (
    "compartment c = 2; species A = 1 in c; species B = 0 in c; species E = 1 in c; k = 2; j = 3; m = 1; m(0) = 2*k; "
    "a: -> A | k*E; b: A -> B | j*A; d: B -> | m*B^2; e: E -> | E - 1"
)


@pytest.fixture
def model(file):
    return steadystate.load(file(TEXT))


def test_other_values_compile_nothing(model, compilations):
    for k in 1, 5, 0.1:
        assert steadystate.solve(model, set={"k": k}).concentrations["A"] == pytest.approx(k / 3)
    assert len(compilations) == 1


def test_one_parameter_after_another_compiles_twice(model, compilations):
    for name in "kjkj":
        steadystate.solve(model, set={name: 7})
    assert len(compilations) == 2


CALLS = [
    {},
    {"set": {"k": 4}},
    {"set": {"m": 8}},
    {"set": {"j": 1}},
    {"set": {"k": 0}},
    {"set": {"c": 5, "A": 3}},
    {"set": {"k": 3}, "strategy": "direct"},
    {"fix": {"E": 2}},
    {"fix": {"E": 3}, "set": {"k": 5}},
    {"fix": ["E"], "set": {"E": 4}},
    {"knock_out": "a"},
    {"set": {"k": 6}},
    {},
]


def test_no_call_leaves_a_trace_in_the_next(model, file):
    path = file(TEXT)
    for options in CALLS + CALLS[::-1]:
        again, first = steadystate.solve(model, **options), steadystate.solve(path, **options)
        assert again.amounts == pytest.approx(dict(first.amounts)), options
        assert [s.initial_concentration for s in again.species] == [s.initial_concentration for s in first.species]
        assert (again.stable, again.rank, again.warnings) == (first.stable, first.rank, first.warnings)


def test_placeholder_networks_too():
    model = steadystate.load("example:textbook")
    for options in {}, {"seed": 1}, {"set": {"R_PFK.kf": 2}}, {"set": {"PFK.kf": 3}}, {"subnetwork": "internal"}:
        first = steadystate.solve("example:textbook", **options)
        assert steadystate.solve(model, **options).concentrations == pytest.approx(dict(first.concentrations))


def test_a_model_changed_in_place_is_compiled_again(model):
    steadystate.solve(model)
    model.parameters["j"] = 4.0
    assert steadystate.solve(model).concentrations["A"] == pytest.approx(1 / 2)
    model.reactions["a"].products["A"] = 3.0
    assert steadystate.solve(model).concentrations["A"] == pytest.approx(3 / 2)


def test_threads(model):
    values = [1 + k / 10 for k in range(200)]
    with ThreadPoolExecutor(8) as pool:
        found = pool.map(lambda k: steadystate.solve(model, set={"k": k}).concentrations["A"], values)
    assert list(found) == pytest.approx([k / 3 for k in values])


def test_the_cache_goes_with_the_model(file):
    result = steadystate.solve(model := steadystate.load(file(TEXT)), strategy="direct")
    key = id(model)
    assert key in cache._caches
    del model, result
    gc.collect()
    assert key not in cache._caches


CELL = (
    "compartment c = 2; species A = 1 in c; species B = 0 in c; species T = 1 in c; species H = 2 in c boundary; "
    "species D = 1 in c; k = 2; j = 3; m = 1; m(0) = 2*k; u = 0; u := A - B; w = 1; w' = j*(A - w); "
    "a: -> A | k*H; b: A + T -> B | j*A*T; d: B -> T | m*B + B^2; e: A -> | A; f: D -> | D"
)
SWITCH = "species X = 1; k = 1; s = 0; grow: -> X | k*X + s; die: X -> | X + X^2"
CIRCLING = "x = 1; y = 1; b = 1; x' = 1 - (b + 1)*x + x^2*y; y' = b*x - x^2*y"


def plain(result):
    values = {field.name: getattr(result, field.name) for field in fields(result)}
    changing = {"_find_laws": result.conservation_laws, "solver": result.solver._replace(seconds=0)}
    changing["attempts"] = [attempt[:3] for attempt in result.attempts]
    return values | changing | {"concentrations": dict(result.concentrations)}


def assert_same(again, first):
    """Settings stay symbols in one and are folded in the other, so the last digits may differ."""
    ours, theirs = plain(again), plain(first)
    for name in "species", "reactions", "variables":
        for row, expected in zip(ours.pop(name), theirs.pop(name), strict=True):
            assert type(row) is type(expected) and row._asdict() == pytest.approx(expected._asdict(), abs=1e-12)
    for name in "imbalance", "pool_imbalance", "drift", "distance", "eigenvalues", "gross_fluxes", "concentrations":
        assert ours.pop(name) == pytest.approx(theirs.pop(name), rel=1e-9, abs=1e-12), name
    for values, result in (ours, again), (theirs, first):
        figures = f"imbalance {result.imbalance:.1e}, drift {result.drift:.1e}"
        assert figures in values["message"] and values.pop("history") and values.pop("solver")
        values["message"] = values["message"].replace(figures, "")
    assert ours == theirs


@pytest.mark.parametrize("strategy", ["auto", "direct"])
@pytest.mark.parametrize("names", [["k"], ["j", "T"], ["c", "H"], ["m", "w"], []])
def test_every_field_is_that_of_a_first_solve(file, names, strategy):
    model = steadystate.load(path := file(CELL))
    for values in np.random.default_rng(0).uniform(0.5, 3, (4, len(names))):
        options = {"set": dict(zip(names, values)), "strategy": strategy}
        assert_same(steadystate.solve(model, **options), steadystate.solve(path, **options))


@pytest.mark.parametrize(
    ("text", "calls"),
    [
        (SWITCH, [{"set": {"k": k}} for k in (2, 0.5, 3, 0, 0.2)]),  # It dies out, or not.
        (SWITCH, [{"set": {"s": s}, "strategy": "direct"} for s in (1, 2, 0, 3)]),
        (CIRCLING, [{"set": {"b": b}, "strategy": "direct"} for b in (1, 1.5, 3, 4, 1)]),  # It turns unstable.
        ("species A = 1 boundary; x = 1; k = 1; x' = k - x; A := x - 2", [{"set": {"k": k}} for k in (3, 1, 0.5, 4)]),
        (CELL, [{"set": {"T": value}, "fix": {"T": 2}} for value in (2, 3, 2)]),
        (CELL, [{"set": {"k": 1}}, {"set": {"k": 2}, "tol": 1e-5}, {"set": {"k": 3}, "knock_out": "f"}]),
    ],
)
def test_a_change_of_kind_is_not_passed_over(file, text, calls):
    model = steadystate.load(path := file(text))
    for options in calls:
        assert_same(steadystate.solve(model, **options), steadystate.solve(path, **options))


def test_what_a_caller_does_to_a_result_stays_there(file):
    model = steadystate.load(path := file(CELL))
    for k in 1, 2, 3:
        result = steadystate.solve(model, set={"k": k})
        assert_same(pickle.loads(pickle.dumps(result)), steadystate.solve(path, set={"k": k}))
        assert result.concentrations["A"] > 0
        result.model.parameters["j"] = 100.0
        result.provenance["input"] = "another"


def test_a_bad_value_is_refused_and_costs_no_compilation(file, compilations):
    model = steadystate.load(file(CELL))
    steadystate.solve(model, set={"T": 2})
    with pytest.raises(steadystate.InputError, match="T cannot be -1"):
        steadystate.solve(model, set={"T": -1})
    assert steadystate.solve(model, set={"T": 3}).converged and len(compilations) == 1


def test_rows_of_conditions(file):
    table = pd.DataFrame({"k": [1, 2, 3, np.nan, 5, 6], "T": [1, 2, -1, 4, 5, 6]})
    points = steadystate.scan(path := file(CELL), conditions=table).points
    assert [point.result.status for point in points] == ["converged"] * 2 + ["error"] + ["converged"] * 3
    for k in 0, 1, 3, 4, 5:
        assert points[k].result.provenance.pop("conditions")
        assert_same(points[k].result, steadystate.solve(path, set=table.iloc[k].dropna()))


def test_a_constant_that_leaves_zero_makes_the_network_reversible_again(file):
    model = steadystate.load(file("species A = 1; species B = 0; k = 1; R: A -> B | A - k*B"))
    for k, route in (0, "dilution"), (3, "continuation"), (0, "dilution"):
        assert steadystate.solve(model, set={"k": k}, strategy="continuation").attempts[0].route == route


def test_scans_and_control_borrow_what_a_solve_has_compiled(model, compilations):
    steadystate.solve(model, set={"k": 1})
    steadystate.scan(model, "k", [1, 1.1, 1.2])
    assert len(compilations) == 1
    before = cache.cache_of(model)._idle[0][1]
    steadystate.control(model, set={"k": 2})
    assert [compiled for *_, compiled in cache.cache_of(model)._idle] == [before]
