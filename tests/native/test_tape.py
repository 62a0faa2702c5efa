"""Native formulas against Python's arithmetic, and their derivatives against finite differences."""

import math

import numpy as np
import pytest
from helpers import finite_differences
from taped import core, taped

from steadystate.native import _small
from steadystate.network.expression import NUMERIC
from steadystate.solving.taping import THRESHOLDS

SMOOTH = "exp ln log10 sin cos tan sinh cosh tanh arcsin arccos arctan arcsinh arctanh sqrt"
OPERANDS = dict.fromkeys(("plus", "times", "and", "or", "if"), 3) | dict.fromkeys(
    ("minus", "divide", "power", "fmin", "fmax", "fmod", "lt", "le", "eq", "ne"), 2
)


@pytest.mark.parametrize("name", NUMERIC)
def test_every_operator_means_what_it_does_in_python(name):
    count = OPERANDS.get(name, 1)
    tape = _small.Tape(1, count)
    model = _small.Model(tape, [1.0], [], [tape.apply(name, tape.settings)], [[]] * 5, [False], [], THRESHOLDS)
    for operands in np.random.default_rng(0).choice([-2.5, -1, 0, 0.3, 1, 2, 4.7, math.inf], (200, count)).tolist():
        expected = NUMERIC[name](*operands)
        assert model.set(operands) == pytest.approx([expected], rel=1e-14, nan_ok=True), operands


@pytest.mark.parametrize(
    "formula",
    [
        *(f"{name}(x*y)" for name in SMOOTH.split()),
        "arccosh(1 + x*y)",
        "x^y + 2^x",
        "x^n/(0.3^n + x^n) + y^7 + y^-2 + x^3",
        "piecewise(x*y, n > 2, x) - max(n, 1)/(x + y)",
    ],
)
def test_derivatives(formula):
    model, y = core(f"x = 1; y = 1; n = 1; x' = sin({formula}); y' = -x*y", n=2.5), np.array([0.7, 0.4])
    assert model.rates_and_slopes(y)[1] == pytest.approx(
        finite_differences(lambda y: model.rates_and_slopes(y)[0], y), rel=1e-6
    )


@pytest.mark.parametrize("formula", ["abs(x)", "max(x, 1)", "piecewise(1, x > 2, x)", "floor(x)", "piecewise(1, x, 2)"])
def test_a_kink_or_a_step_is_left_to_the_general_route(formula):
    assert taped(f"x = 1; x' = 5 - x - {formula}") is None


def test_a_whole_number_in_a_formula_is_no_node():
    tape = _small.Tape(1, 0)
    model = _small.Model(
        tape, [1], [tape.apply("times", [3, *tape.variables])], [], [[]] * 5, [True], [None], THRESHOLDS
    )
    model.set([])
    model.set_coefficients([(0, 0, 1.0, 0.0, 1)])
    assert model.rates_and_slopes([2.0])[0] == [6.0]


def test_a_rate_that_a_setting_stops_brings_a_law():
    text = "species A = 1; species B = 0; k = 1; f: A -> B | A - B; leak: B -> | k*B/(1 + B)"
    assert core(text, k=2).laws == []
    assert core(text, k=0).laws == [{0: 1, 1: 1}]
