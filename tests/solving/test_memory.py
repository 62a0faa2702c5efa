"""Solving a loaded model again compiles nothing, and gives what a first solve would."""

import gc
from concurrent.futures import ThreadPoolExecutor

import pytest

import steadystate
from steadystate.solving import memory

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


def test_the_memory_goes_with_the_model(file):
    result = steadystate.solve(model := steadystate.load(file(TEXT)), set={"k": 1})
    key = id(model)
    assert key in memory._memories
    del model, result
    gc.collect()
    assert key not in memory._memories
