"""Exact counts of steady states against closed forms, and what must withdraw them."""

import itertools
import json

import numpy as np
import pytest
from helpers import GROWTH, invoke, rows

import steadystate
from steadystate import InputError
from steadystate.analysis.states import study
from steadystate.numerics.polynomials.zeros import real_zeros
from steadystate.numerics.rational_functions import unknowns

FRACTION = "f = 0.5; f' = 2*(1 - f)/(1.04 - f) - f/(0.04 + f)"  # Its zeros are those of f² − 0.88 f − 0.08.
INSIDE, OUTSIDE = 0.44 + 0.2736**0.5, 0.44 - 0.2736**0.5


def values(found, name):
    return [{**state.concentrations, **state.values}[name] for state in found]


def zeros(equations, *signed):
    return real_zeros(equations, frozenset(signed), 1e6)


def test_zeros_in_which_nothing_is_linear():
    x, y, z = unknowns(3)
    system = [x**2 + y**2 + z**2 - 10, x**2 + 2 * y**2 - z**2 - 3, 3 * x**2 - y**2 + z**2 - 8]
    sizes = np.sqrt(np.linalg.solve([[1, 1, 1], [1, 2, -1], [3, -1, 1]], [10, 3, 8]))
    assert np.array(zeros(system)) == pytest.approx(sizes[None])
    assert np.array(zeros(system, 0, 1, 2)) == pytest.approx(sizes * list(itertools.product((-1, 1), repeat=3)))


def test_a_divisor_that_vanishes_loses_no_zero():
    x, y = unknowns(2)
    # Solving the first equation for y would lose the line x = 1.
    assert np.array(zeros([(x - 1) * (y - 2), x**2 + y**2 - 10])) == pytest.approx(np.array([(1, 3), (6**0.5, 2)]))
    # Here x y = z is irreducible, and z vanishes with x.
    x, y, z = unknowns(3)
    assert zeros([x * y - z, x**2 + y**2 + z**2 - 4, x**2 - 3 * z**2], 0, 2)[1] == (0, 2, 0)


def test_circles_that_touch_miss_or_coincide():
    x, y = unknowns(2)
    unit = x**2 + y**2 - 25
    assert zeros([unit, (x - 6) ** 2 + (y - 8) ** 2 - 25]) == [(3, 4)]
    assert zeros([unit, 10**40 * ((x - 6) ** 2 + (y - 8) ** 2 - 25) + 1]) == []
    assert zeros([unit, 3 * unit]) is None


def test_factors_with_large_coefficients():
    (x,) = unknowns(1)
    assert zeros([(10**30 * x - 1) * (10**31 * x - 1)]) == [(1e-31,), (1e-30,)]


def test_a_count_gives_up_within_its_budget():
    x, y = unknowns(2)
    system = [x**9 + y**7 * x**2 - 3 * y**2 - 1, y**8 - x**5 * y**3 + x**2 - 2]
    assert zeros(system) and real_zeros(system, frozenset(), 1000) is None


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("species X = 1; r = 0.3; a: -> X | r*X*(1 - X/10); b: X -> | 0.75", [5]),
        ("species X = 1; a: -> X | 3*0.1*X*(1 - X/10); b: X -> | 0.75", [5]),  # In floats, 3 × 0.1 is not 0.3.
        ("compartment c = 0.1; species X = 1 in c; a: -> X | c*0.3*X*(1 - X/10); b: X -> | c*0.75", [5]),
        ("species X = 1; a: -> X | 0.3*X*(1 - X/10); b: X -> | 0.76", []),
        ("species X = 0; species R = 0; R := 0.7 - X - 0.1; a: -> X | R", [0.6]),  # R rounds to −3e-17.
        ("species X = 0; species R = 0; R := 2 - X; a: -> X | (1 - X)*(3 - X)", [1]),  # At 3, R is negative.
        ("X = 1; y = 0; X' = y - X; y' = (X + 2)*(X + 1e-9)*(5 - y)", [-2, -1e-9, 5]),
        ("species X = 1; k = 0; a: -> X | k*exp(X) + 4 - X^2", [2]),
        ("species X = 1; species Y = 1; a: X -> Y | X - 2*Y; fast a; b: -> X | (Y - 1)*(3 - Y)", [2, 6]),
        ("species X = 1; z = 1; varying z; 0 = z - 2*X; a: -> X | (z - 1)*(4 - z)", [0.5, 2]),
        ("X = 1; y = 2; X' = y - X^2; y' = 0.1*X^2 - 0.1*y", [-0.05 - 2.1025**0.5, -0.05 + 2.1025**0.5]),
        (GROWTH.replace("lactate", "X"), []),
    ],
)
def test_proven_counts(file, text, expected):
    found = steadystate.states(file(text))
    assert found.complete and values(found, "X") == pytest.approx(expected, rel=1e-7)


@pytest.mark.parametrize(
    "text",
    [
        "species X = 1; a: -> X | 2*sqrt(2)*X - X^2 - 2",  # A double root that rounding may part or remove.
        "species X = 1; a: -> X | 2*sqrt(3)*X - X^2 - 3",
        "species X = 1; a: -> X | (X - 1)*(1.000000001 - X)",  # Two states that cannot be told apart.
        "species X = 1; a: -> X | piecewise(1 - X, X < 2, X - 3)",
        "species X = 1; species Y = 1; a: -> X | X*(Y - X); b: -> Y | Y*(X - Y)",
        "species X = 0; species R = 0; R := 0.999999999 - X; a: -> X | 1 - X",  # A doubtful drop.
    ],
)
def test_no_proof_where_there_is_doubt(file, text):
    assert not steadystate.states(file(text)).complete


def test_a_constant_of_many_digits_counts_as_rounded(file):
    """For this float, the double root at 1/3 is a complex pair."""
    assert not steadystate.states(file("species X = 9; a: -> X | (9 - X)*(X^2 - 2*X/3 + 0.11111111111111112)")).complete


def kinase(file):
    """A hybrid histidine kinase. Given H, its forms are in the ratios of `forms`, which leaves one equation."""
    text = """species A = 1; species B = 0; species C = 0; species D = 0; species H = 100; species P = 0
              a: A -> B | 0.1*A; b: B -> C | 100*B; c: C -> D | 10*C; d: C + H -> A + P | C*H
              e: D + H -> B + P | 100*D*H; f: P -> H | 0.002*P"""
    H = np.polynomial.Polynomial([0, 1])
    forms = 10 * H * H, H * (10 + H) / 100, H, 0.1 * H**0
    return file(text), np.sort((H * (10 + H) - 0.002 * (100 - H) * sum(forms)).roots())


def test_a_switch_is_proven(file):
    path, roots = kinase(file)
    found = steadystate.states(path)
    assert found.complete and sorted(values(found, "H")) == pytest.approx(roots)


def test_states_are_found_along_the_totals(file, monkeypatch):
    monkeypatch.setattr(study, "exact_states", lambda *_: None)
    monkeypatch.setattr(study.Census, "run", lambda *_: None)
    path, roots = kinase(file)
    assert sorted(values(steadystate.states(path), "H")) == pytest.approx(roots)


def test_what_piles_up_makes_no_second_state(file):
    path = file("species X = 0; species W = 0; a: -> X | 2; b: X -> W | 0.5*X")
    assert values(steadystate.states(path, accumulate=True), "X") == pytest.approx([4])


@pytest.mark.parametrize("start", [0, 1, 1000])
def test_the_search_finds_negative_values(file, start):
    found = steadystate.states(file(f"x = {start}; x' = (x + 70)*(x + 3)*(1 - exp(x - 2))"))
    assert values(found, "x") == pytest.approx([-70, -3, 2])


def test_a_state_beyond_a_pole_is_marked(file):
    found = steadystate.states(file(FRACTION))
    assert values(found, "f") == pytest.approx([OUTSIDE, INSIDE]) and found.beyond_pole == (True, False)
    assert [row["beyond_pole"] for row in rows(invoke("states", file(FRACTION)).stdout)] == ["true", "false"]


def test_requirements_and_constraints(file):
    path = file(FRACTION)
    record = json.loads(invoke("states", path, "--require=f >= 0", "--require=f <= 1", "--format=json").stdout)
    assert (len(record["states"]), record["excluded"], record["complete"]) == (1, 1, True)
    assert values(steadystate.states("example:schloegl", require="X >= 2"), "X") == pytest.approx([2, 3])
    constraint = """<listOfConstraints><constraint><math xmlns="http://www.w3.org/1998/Math/MathML">
        <apply><lt/><ci>f</ci><cn>0.5</cn></apply></math></constraint></listOfConstraints></model>"""
    constrained = file(path.read_text().replace("</model>", constraint))
    assert values(steadystate.states(constrained), "f") == pytest.approx([OUTSIDE])
    assert "constraint f < 0.5" in steadystate.solve(constrained).warnings[0]
    assert not steadystate.solve(path, require="f > 0.5").warnings


@pytest.mark.parametrize(
    ("formula", "complaint"), [("f + 1", "a condition"), ("g > 0", "g"), ("f >", "cannot be read")]
)
def test_bad_requirements(file, formula, complaint):
    with pytest.raises(InputError, match=complaint):
        steadystate.states(file(FRACTION), require=formula)
