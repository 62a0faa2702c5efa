"""Each rule of the verification on its own, at both sides of its threshold."""

import math

import numpy as np
import pytest
from equations import compiled
from sbml_text import sbml

import steadystate
from steadystate.outcomes import Fault, Note, Undecided
from steadystate.verification.evidence import Balances, NewtonStep, verify
from steadystate.verification.general_stability import stability
from steadystate.verification.growth import Growth, goes_on
from steadystate.verification.saturation import saturated
from steadystate.verification.stability import plain_verdict
from steadystate.verification.vanishing import drained, growth_of_traces, nothing_hidden, with_lasting_effect

EXACT = Balances(np.zeros(2), 0.0, 0.0)
AT_THE_ROOT = NewtonStep(0.0)


@pytest.fixture(autouse=True)
def quietly():
    with np.errstate(all="ignore"):
        yield


def equations_of(text):
    return compiled(steadystate.load(sbml(text)))[0]


@pytest.mark.parametrize("newton", [None, AT_THE_ROOT])
@pytest.mark.parametrize("field", [{"imbalances": np.array([0, 1e-7])}, {"pool_imbalance": 1e-7}, {"drift": 1e-7}])
def test_each_balance_counts(field, newton):
    worst = [Note(Fault.SPECIES)]
    evidence = verify(balances := EXACT._replace(offenders=lambda: worst, **field), newton, 1e-8)
    assert (evidence.balances, evidence.balance, evidence.attained) == (balances, 1e-7, 1e-7)
    assert evidence.imbalance == balances.imbalances.max()
    assert evidence.accepts(1e-7) and not evidence.accepts(0.9e-7) and evidence.faults(1e-8) == worst


def test_the_newton_step_counts_by_its_square():
    evidence = verify(EXACT, NewtonStep(1e-3), 1e-8)
    assert (evidence.distance, evidence.attained) == (1e-3, pytest.approx(1e-6))
    assert evidence.faults(1e-8) == evidence.faults(0) == [Note(Fault.NO_ROOT_NEARBY)]


@pytest.mark.parametrize(
    ("residual", "left", "has_root"), [(0, 1e-12, True), (0, 2e-12, False), (1e-8, 1e-11, True), (1e-8, 2e-11, False)]
)
def test_a_residual_that_no_step_removes_has_no_root(residual, left, has_root):
    assert verify(EXACT, NewtonStep(0.0, residual, left), 1e-8).distance == (0 if has_root else math.inf)


@pytest.mark.parametrize(
    ("newton", "is_ghost"),
    [
        (NewtonStep(1e-5, 1e-10, bend=lambda: 5e-6), True),
        (NewtonStep(1e-5, 1e-10, bend=lambda: math.nan), True),
        (NewtonStep(1e-5, 1e-10, bend=lambda: 3e-6), False),
        (NewtonStep(1e-5, 1e-16, bend=lambda: 5e-6), False),
        (NewtonStep(1e-11, 1e-10, bend=lambda: 1e-11), False),
        (NewtonStep(0.0, 1e-10, multiple=True), True),
        (NewtonStep(0.0, 1e-16, multiple=True), False),
    ],
)
def test_a_ghost(newton, is_ghost):
    evidence = verify(EXACT, newton, 1e-8)
    assert evidence.accepts(1e-8) != is_ghost == (evidence.faults(1e-8) == [Note(Fault.GHOST)])


@pytest.mark.parametrize(("imbalance", "tol"), [(0, 1e-8), (1e-7, 1e-8), (1e-3, 1e-2)])
def test_saturation_is_looked_for_wherever_a_tolerance_might_accept(imbalance, tol):
    evidence = verify(Balances(np.array([imbalance]), 0.0, 0.0, saturated=lambda: ["A", "B"]), AT_THE_ROOT, tol)
    assert (evidence.doubt, evidence.attained) == (Note(Fault.SATURATED, ["A"]), math.inf)


@pytest.mark.parametrize(
    ("rule", "value", "found"),
    [
        ("1 - x/(1 + x)", 1e17, [0]),
        ("-1 - x/(1 - x)", -1e17, [0]),
        ("x/(1 + x) - 1", 1e17, []),  # It is pushed back.
        ("(1 - x)^3", 1, []),
        ("piecewise(1, x < 1, 0)*x", 3, []),
        ("1 - x", 1, []),
    ],
)
def test_saturation(rule, value, found):
    equations, y = equations_of(f"x = 1; x' = {rule}"), np.array([value], dtype=float)
    assert saturated(equations, y, equations.linearise(y).own_elasticities) == found


@pytest.mark.parametrize(
    ("values", "errors", "stable", "reason"),
    [
        ([-1, -2], [0.9, 1], True, None),
        ([1, -2], [0.9, 1], False, None),
        ([1, 0.5], [2, 0.1], False, None),
        ([-1, -2], [0.9, 3], None, Note(Undecided.WITHIN_ERROR, value=-2, bound=3)),
        ([1], [1], None, Note(Undecided.WITHIN_ERROR, value=1, bound=1)),
        ([-1], [1], None, Note(Undecided.WITHIN_ERROR, value=-1, bound=1)),
        ([0], [1], None, Note(Undecided.WITHIN_ERROR, value=0, bound=1)),
        ([0], [0], None, Note(Undecided.ZERO_EIGENVALUE)),
    ],
)
def test_a_sign_counts_only_beyond_its_error(values, errors, stable, reason):
    assert plain_verdict([complex(value) for value in values], errors) == (stable, tuple(values), reason)


@pytest.mark.parametrize(
    ("rule", "is_plain"),
    [
        ("-x", True),
        ("-x^2", True),
        ("-x^6", True),  # It underflows on the way.
        ("2*x/(1 + 1e30*x) - x", False),
        ("1e-25*x - x^2", False),
        ("-x*piecewise(1, x > 1e-40, 1.001)", False),
    ],
)
def test_a_scale_beneath_what_was_followed(rule, is_plain):
    equations = equations_of(f"x = 1; x' = {rule}")
    assert nothing_hidden(equations, np.zeros(1), np.ones(1, dtype=bool), np.full(1, 1e-9)) == is_plain


@pytest.mark.parametrize(
    ("rules", "found"),
    [
        ("x' = -x; y' = x", [True, False]),
        ("x' = -x^2; y' = y", [True, False]),
        ("x' = y - x; y' = x - 2*y", [True, True]),
        ("x' = y - x; y' = 3*x - 2*y", [False, False]),
    ],
)
def test_what_is_drained_at_zero(rules, found):
    assert drained(equations_of(f"x = 1; y = 1; {rules}"), np.zeros(2), np.ones(2, dtype=bool)).tolist() == found


def test_the_growth_of_traces():
    """x and y grow only together, z fades, and w is fed by n."""
    text = "n = 1; x = 1; y = 1; z = 1; w = 1; n' = 0; x' = n*y - x; y' = x - y; z' = -2*z; w' = n + w"
    rates = growth_of_traces(equations_of(text), np.array([9, 1e-30, 1e-30, 1e-30, 1e-30]), np.arange(5) > 0)
    assert rates == pytest.approx([0, 2, 2, -2, 0])


@pytest.mark.parametrize(
    ("decay", "effect", "lasts"),
    [("R^2", "1e-12*R", True), ("R^1.9", "R", True), ("R^1.1", "R", False), ("R", "R", False), ("R^2", "0*R", False)],
)
def test_the_effect_of_a_tail(decay, effect, lasts):
    equations = equations_of(f"R = 1; P = 1; R' = -{decay}; P' = -P*{effect}")
    found = with_lasting_effect(equations, np.array([0.0, 1.0]), np.array([True, False]), np.full(2, 1e-9))
    assert found.tolist() == [lasts, False]


@pytest.mark.parametrize(("rule", "is_plain"), [("-x*exp(-1e-20/x)", False), ("-x^5 - 1e-100*x", False)])
def test_a_rate_that_ends_or_takes_over_is_no_plain_power(rule, is_plain):
    equations = equations_of(f"x = 1; x' = {rule}")
    assert nothing_hidden(equations, np.zeros(1), np.ones(1, dtype=bool), np.full(1, 1e-9)) == is_plain


def test_variables_shrink_by_their_own_powers():
    """y goes as x², so y/x² stays as it is along that way, and along no other."""
    equations, both = equations_of("x = 1; y = 1; x' = -x*y/(x^2 + y); y' = -y"), np.ones(2, dtype=bool)
    assert nothing_hidden(equations, np.zeros(2), both, np.array([1e-4, 1e-8]), np.array([1.0, 2.0]))
    assert not nothing_hidden(equations, np.zeros(2), both, np.array([1e-4, 1e-8]))


@pytest.mark.parametrize(
    ("rule", "lasts"),
    [("1", True), ("x", True), ("1 - x/1e40", False), ("piecewise(1, x < 1e40, 2)", False), ("exp(x)", False)],
)
def test_growth_goes_on_only_if_nothing_ahead_can_stop_it(rule, lasts):
    growth, no_traces = Growth(np.ones(1, dtype=bool), np.ones(1)), np.zeros(1, dtype=bool)
    assert goes_on(equations_of(f"x = 1; x' = {rule}"), np.array([100.0]), growth, no_traces) == lasts


@pytest.mark.parametrize(
    ("rules", "y", "stable"),
    [
        ("x' = -sqrt(x); y' = 1 - y", [0, 1], True),
        ("x' = -sqrt(x); y' = y - 1", [0, 1], False),
        ("x' = sqrt(x); y' = 1 - y", [0, 1], False),
        ("x' = 1 - x - 3*max(x - 1, 0); y' = 1 - y", [1, 1], True),
        ("x' = 1 - x - 3*max(x - 1, 0); y' = y - 1", [1, 1], False),
        ("x' = 1 - x + 3*max(x - 1, 0); y' = 1 - y", [1, 1], False),
        ("x' = 1 - x + 3*max(x - 1, 0) + 3*max(1 - x, 0); y' = 1 - y", [1, 1], False),
    ],
)
def test_stability_where_a_law_is_not_smooth(rules, y, stable):
    equations = equations_of(f"x = 1; y = 1; {rules}")
    found = stability(equations, equations.linearise(np.array(y, dtype=float)), np.zeros(2))
    assert (found.stable, found.eigenvalues) == (stable, ())
