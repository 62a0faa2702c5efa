"""The state that a model reaches, in the cases where other tools are reported to go wrong."""

import itertools
import math

import pytest
from helpers import GROWTH, PAIR
from scipy.optimize import brentq

import steadystate


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("binding", {"C": (3.5 - 4.25**0.5) / 2}),
        ("adenylate", {"ATP": 3 * 8 / (9 + 1 / 16)}),
        ("transport", {"outside": 0.4, "inside": 2.4}),
        ("schloegl", {"X": 1}),
        ("brusselator", {"X": 1, "Y": 3}),
        ("goldbeter_koshland", {"Wp": brentq(lambda w: 1.1 * (1 - w) / (1.05 - w) - w / (0.05 + w), 0, 1)}),
    ],
)
def test_the_shipped_models(name, expected):
    result = steadystate.solve(f"example:{name}")
    assert {key: result.concentrations[key] for key in expected} == pytest.approx(expected, rel=1e-9)


def test_a_closed_cycle_with_a_singular_jacobian(solved):
    result = solved("species A = 11; species B = 0; species C = 0; a: A -> B | A; b: B -> C | 2*B; c: C -> A | 3*C")
    assert result.concentrations == pytest.approx({"A": 6, "B": 3, "C": 2})
    assert (result.stable, result.isolated, result.rank) == (True, True, 2)


def test_totals_do_not_go_stale(file):
    model = steadystate.load(file(PAIR))
    assert [steadystate.solve(model, set=values).concentrations["B"] for values in ({}, {"A": 8}, {})] == pytest.approx(
        [0.75, 6, 0.75]
    )


def test_moieties_across_compartments_with_a_volume_from_a_parameter(solved):
    text = "size = 3; compartment big = 1; big(0) = size; species A = 4 in big; species B = 0; R: A -> B | A - B"
    for strategy in "integration", "continuation":
        assert solved(text, strategy=strategy).concentrations == pytest.approx({"A": 3, "B": 3})
        assert solved(text, strategy=strategy, set={"size": 7}).concentrations["B"] == pytest.approx(3.5)


def test_rate_rules_count(solved):
    result = solved(f"{PAIR}; k' = 1 - k")
    assert (result.concentrations["B"], result.values["k"]) == pytest.approx((0.5, 1))


def test_rate_rules_alone_conserve_what_they_should(solved):
    result = solved("a = 3; b = 0; V = 7; a' = b - 2*a; b' = (2*a - b)/V")
    assert result.values == pytest.approx({"a": 0.2, "b": 0.4})
    assert (result.stable, len(result.conservation_laws)) == (True, 1)


def test_rule_defined_and_constant_species_inside_a_moiety(solved):
    result = solved("""species E = 0 boundary; species C = 0; species S = 2 constant boundary; E := 3 - C
        bind: E + S -> C | E*S - C""")
    assert result.concentrations == pytest.approx({"E": 1, "C": 2, "S": 2})
    assert result.conservation_laws == ()


def test_a_start_that_is_the_steady_state_at_zero(solved):
    result = solved("species X = 0; R: -> X | X*(1 - X)")
    assert (result.concentrations["X"], result.species[0].ln_concentration, result.stable) == (0, None, False)


def test_an_absent_invader_stays_absent(solved):
    result = solved("species S = 0; species I = 0; a: -> S | 10 - S; b: S + I -> 2 I | S*I; c: I -> | I")
    assert result.concentrations == {"S": pytest.approx(10), "I": 0}


@pytest.mark.parametrize("seed", [1e-8, 1e-30, 1e-200])
def test_the_smallest_seed_invades(solved, seed):
    result = solved(f"species S = 10; species I = {seed}; a: -> S | 10 - S; b: S + I -> 2 I | S*I; c: I -> | I")
    assert result.concentrations == pytest.approx({"S": 1, "I": 9})


def test_a_population_that_falls_far_but_not_to_zero(solved):
    assert solved("species X = 1; R: -> X | X*(1 - X/1e-13)").concentrations["X"] == pytest.approx(
        1e-13, rel=1e-9, abs=0
    )


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("species A = 0; species B = 0; a: -> A | 1; b: -> B | 2 - B; c: A -> | 4*A*B/(A + B)", {"A": 2 / 7, "B": 2}),
        ("species A = 1; species B = 1; c: A + B -> | A*B/(A + B)", {"A": 0, "B": 0}),
        ("species A = 0; a: -> A | A/(1 - exp(-A)) - 2*A", {"A": math.log(2)}),
        ("species A = 1; a: -> A | (A - 1)/(1 - exp(1 - A)) - 2*(A - 1)", {"A": 1 + math.log(2)}),
    ],
)
def test_rates_that_are_zero_over_zero(solved, text, expected):
    assert solved(text).concentrations == pytest.approx(expected)


@pytest.mark.parametrize("law", ["2", "lactate", "1/(1 + lactate)"])
def test_unbounded_growth(file, law):
    result = steadystate.solve(file(GROWTH.replace("| 2", f"| {law}")))
    assert result.status == "unbounded"
    assert result.message == "No steady state: lactate grows without bound; R_LDH produces it and nothing consumes it."


def test_growth_is_not_hidden_by_a_state_that_is_not_reached(file):
    assert steadystate.solve(file("species X = 2; R: -> X | X^2 - X")).status == "undefined"


def test_slow_growth_that_ends(solved):
    assert solved("species X = 1; a: -> X | 1; b: X -> | 1e-15*X").concentrations["X"] == pytest.approx(1e15)


def test_species_order_does_not_matter(solved):
    species = ["species E = 1e-3", "species S = 10", "species C = 0", "species P = 0"]
    for order in itertools.permutations(species):
        result = solved("; ".join([*order, "a: E + S -> C | 1e3*E*S - C; b: C -> E + P | C"]))
        assert result.concentrations == {"E": pytest.approx(1e-3), "S": 0, "C": 0, "P": pytest.approx(10)}


@pytest.mark.parametrize(("start", "end"), [(0, 1), (1.999, 1), (2, 2), (2.001, 3), (2.00001, 3), (50, 3)])
def test_a_bistable_switch_from_both_sides(start, end):
    result = steadystate.solve("example:schloegl", set={"X": start})
    assert (result.concentrations["X"], result.stable) == (pytest.approx(end), end != 2)


@pytest.mark.parametrize("unit", [1e-20, 1, 1e20])
def test_a_continuum(solved, unit):
    result = solved(
        f"species S = {0.99 * unit}; species I = {0.01 * unit}; species R = 0; "
        f"a: S + I -> 2 I | 2*S*I/{unit}; b: I -> R | I"
    )
    left = brentq(lambda s: s - 0.99 * math.exp(-2 * (1 - s)), 0, 0.5)
    assert result.concentrations["S"] / unit == pytest.approx(left, rel=1e-5)
    assert (result.concentrations["I"], result.isolated) == (0, False)
    assert "not isolated" in result.message


@pytest.mark.parametrize("law", ["A", "A^2", "A^3", "sqrt(A)", "A/(1e-6 + A)", "A^1.5"])
def test_species_that_run_out_are_exactly_zero(solved, law):
    assert solved(f"species A = 2; species B = 0; R: A -> B | {law}").concentrations == {"A": 0, "B": pytest.approx(2)}


def test_a_tiny_excess_is_kept(solved):
    result = solved(f"species A = 1; species B = {1 + 2**-40}; species C = 0; R: A + B -> C | A*B")
    assert (result.concentrations["A"], result.concentrations["B"]) == (0, pytest.approx(2**-40, rel=1e-3, abs=0))


def test_variables_may_be_negative_or_zero(solved):
    result = solved("V = 10; w = 0; d = 5; V' = -65 - V + w; w' = V/10 - w; d' = V + 650/9 - d")
    assert result.values == pytest.approx({"V": -650 / 9, "w": -65 / 9, "d": 0}, abs=1e-10)
    assert result.warnings == ()


def test_a_negative_concentration_is_never_silent(solved):
    result = solved("species A = 1; R: A -> | 2 + A")
    assert "negative concentration: A = -2" in result.message
    assert result.species[0].ln_concentration is None


@pytest.mark.parametrize(("b", "stable"), [(1.5, True), (1.99, True), (2.1, False), (10, False)])
def test_oscillators(b, stable):
    result = steadystate.solve("example:brusselator", set={"b": b})
    assert (result.concentrations["Y"], result.stable) == (pytest.approx(b), stable)
    assert ("oscillates" in result.message) is not stable


def test_neutral_oscillations_are_not_called_stable(solved):
    result = solved("species X = 2; species Y = 1; a: -> X | X; b: X -> Y | X*Y; c: Y -> | Y")
    assert result.concentrations == pytest.approx({"X": 1, "Y": 1})
    assert result.stable is None
    assert "oscillates" in result.message


def test_a_large_model_with_general_laws(solved):
    species = "; ".join(f"species S{i} = 0" for i in range(400))
    steps = "; ".join(f"r{i}: S{i} -> S{i + 1} | {2 + i}*S{i}/(1 + S{i})" for i in range(399))
    result = solved(f"{species}; feed: -> S0 | 1; {steps}; out: S399 -> | 400*S399")
    assert list(result.concentrations.values()) == pytest.approx([1 / (1 + i) for i in range(400)])


def test_nothing_that_changes(solved):
    assert solved("species A = 2 boundary; R: A -> | 3*A").fluxes == {"R": 6}
    assert solved("species A = 2").concentrations == {"A": 2}


def test_a_root_that_is_fed_by_a_dying_source(solved):
    result = solved("species A = 1; species O = 1; species P = 0; a: A -> O | A; b: O -> P | 50*sqrt(O)")
    assert result.concentrations == {"A": 0, "O": 0, "P": pytest.approx(2)}
