"""All steady states, against closed forms and the roots of polynomials."""

import json
from dataclasses import replace

import numpy as np
import pytest
from helpers import GROWTH, PAIR, as_model, invoke, random_network, rows

import steadystate
from steadystate import UnsupportedError
from steadystate.analysis.states import study
from steadystate.analysis.states.census import Census


def table(found, *names):
    return np.array([[{**state.concentrations, **state.values}[name] for name in names] for state in found])


def test_an_exact_count():
    found = steadystate.states("example:schloegl")
    assert table(found, "X").ravel() == pytest.approx([1, 2, 3])
    assert ([state.stable for state in found], found.reached, found.complete) == ([True, False, True], 0, True)
    # The slope of k3 − 11 X + 6 X² − X³ at the unstable state is 1.
    assert steadystate.control(found[1], "X", "k3").concentration_response.unscaled[0, 0] == pytest.approx(-1)


@pytest.fixture
def without_a_count(monkeypatch):
    """Leave a model to the search, as if its laws were not rational."""
    monkeypatch.setattr(study, "exact_states", lambda *_: None)


@pytest.mark.parametrize("seed", range(4))
def test_the_search_finds_the_roots_of_two_coupled_polynomials(file, seed, without_a_count):
    random = np.random.default_rng(seed)
    a, b = (np.sort(np.exp(random.uniform(-4, 4, 3))) for _ in range(2))
    text = f"""species X = 1; species Y = 1; species Z = 1; R: -> X | ({a[0]} - X)*({a[1]} - X)*({a[2]} - X)
               S: -> Y | ({b[0]}*X - Y)*({b[1]}*X - Y)*({b[2]}*X - Y); T: -> Z | X*Y - Z"""
    found = steadystate.states(file(text))
    assert sorted(table(found, "Y").ravel()) == pytest.approx(sorted(np.outer(a, b).ravel()))
    assert (sum(state.stable for state in found), found.index_sum, found.complete) == (4, 1, False)


def test_states_on_the_boundary(file):
    text = """species A = 1; species B = 0.3; a: -> A | A*(3 - A - 2*B); b: -> B | B*(2 - A - B)"""
    found = steadystate.states(file(text))
    assert table(found, "A", "B") == pytest.approx(np.array([[0, 0], [0, 2], [1, 1], [3, 0]]))
    assert ([state.stable for state in found], found.reached, found.index_sum) == ([False, True, False, True], 3, 1)


def test_totals_are_kept_and_other_variables_may_be_negative(file):
    text = "species S = 2; species I = 1; species R = 0; a: S + I -> 2 I | S*I; b: I -> R | I; c: R -> S | R"
    assert table(steadystate.states(file(text)), "S", "I", "R") == pytest.approx(np.array([[1, 1, 1], [3, 0, 0]]))
    found = steadystate.states(file("x = 0.5; y = 1; x' = y - x; y' = 2*x - y - y^3"))
    assert table(found, "x").ravel() == pytest.approx([-1, 0, 1])


def test_the_index_count_notices_a_missing_state(file, monkeypatch, without_a_count):
    path = file("species U = 3; species V = 0; a: -> U | 4/(1 + V^2) - U; b: -> V | 4/(1 + U^2) - V")
    assert steadystate.states(path).index_sum == 1
    consider = Census.consider
    monkeypatch.setattr(Census, "consider", lambda self, y: abs(y[0] - y[1]) > 0.1 and consider(self, y))
    blind = steadystate.states(path, starts=4)
    assert (len(blind), blind.index_sum) == (2, 2) and "a state is missing" in blind.warnings[0]


@pytest.mark.parametrize(
    ("text", "count", "proof"),
    [
        ("species A = 1; species B = 0; a: -> A | 1 - A; b: -> B | A - B", 1, "linear"),
        ("species A = 1; species B = 2; species C = 0; a: A + B -> C | A*B - C; b: A -> B | A - B", 1, "detailed"),
        ("species A = 1; species B = 2; species C = 0; a: A + B -> 2 B | A*B - B^2; b: B -> C | B - C", 2, None),
        ("species A = 3; a: -> A | exp(-A) - A", 1, None),
    ],
)  # fmt: skip
def test_complete_only_with_a_proof(file, text, count, proof, without_a_count):
    found = steadystate.states(file(text))
    assert (len(found), found.complete) == (count, proof is not None) and (proof or "may be more") in found.message


def test_a_continuum_is_named(file):
    found = steadystate.states(file("species A = 1; species B = 0; species C = 0; R: A -> B | A; S: A -> C | A"))
    assert not found.complete and "continuum" in found.warnings[0]
    assert found[found.reached].concentrations["B"] == pytest.approx(0.5)


def test_a_large_network_in_log_scale():
    model = as_model(*random_network(0, species=130, reactions=200))
    found = steadystate.states(replace(model, kinetics="placeholder"), starts=2)
    assert (len(found), found.reached, found.complete, found.starts) == (1, None, False, 3)


def test_time_and_events(file):
    rising = file("species A = 0; a: -> A | 2*(1 - exp(-time)); b: A -> | A^2/2")
    assert table(steadystate.states(rising), "A").ravel() == pytest.approx([2])
    with pytest.raises(UnsupportedError, match="--at-time"):
        steadystate.states(file("species A = 0; a: -> A | 2 + sin(time); b: A -> | A"))
    with pytest.raises(UnsupportedError, match="--ignore-events"):
        steadystate.states(file(PAIR + "; event e: time > 1 | k = 2"))


def test_formats(file, here):
    done = invoke("states", "example:schloegl", "--plot=s.png", "--report=s.html")
    assert [(row["stable"], row["reached"], round(float(row["X"]))) for row in rows(done.stdout)] == [
        ("true", "true", 1), ("false", "false", 2), ("true", "false", 3)
    ]  # fmt: skip
    assert (here / "s.png").exists() and "counted exactly" in (here / "s.html").read_text("utf-8")
    assert "1: unstable" in invoke("states", "example:schloegl", "--format=table").stdout
    steadystate.write(steadystate.states("example:schloegl"), "s.json")
    record = json.loads((here / "s.json").read_text())
    assert (record["reached"], record["complete"], record["states"][1]["stable"]) == (0, True, False)
    none = invoke("states", file(GROWTH), "-o", "none.csv", "--report=none.html")
    assert none.exit_code == 1 and not (here / "none.csv").exists() and "There is none" in none.stderr
