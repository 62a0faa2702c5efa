from dataclasses import replace

import pytest
from helpers import PAIR, as_model, in_order, integrated, random_network

import steadystate
from steadystate import InputError, UnsupportedError
from steadystate.network.edits import with_held
from steadystate.network.model import Event


def test_set_comes_before_initial_assignments_and_totals(solved):
    text = f"{PAIR}; dose = 1; A(0) = 2*dose"
    assert solved(text, set={"dose": 4}).concentrations == pytest.approx({"A": 2, "B": 6})
    assert solved(text, set={"A": 12, "k": 1}).concentrations == pytest.approx({"A": 6, "B": 6})


def test_set_reaches_local_parameters_and_table_constants(solved):
    text = "species A = 1; species B = 0; k = 100; R: A -> B | k*A - B | k = 3"
    assert solved(text).concentrations["B"] == pytest.approx(0.75)
    assert solved(text, set={"R.k": 1}).concentrations["B"] == pytest.approx(0.5)
    assert solved(text, rate_constants={"R": (1, 1)}, set={"R.kr": 4}).concentrations["B"] == pytest.approx(0.2)


def test_fix_opens_the_network(solved):
    assert solved(PAIR, fix={"A": None}).concentrations == pytest.approx({"A": 1, "B": 3})
    result = solved(PAIR, fix={"A": 2}, rate_constants={"R": (5, 1)}, strategy="continuation")
    assert result.concentrations == pytest.approx({"A": 2, "B": 10})
    assert result.conservation_laws == ()


def test_fix_stops_a_rule(solved):
    assert solved(f"{PAIR}; k' = 1", fix={"k": None}).concentrations["B"] == pytest.approx(0.75)
    assert solved(f"{PAIR}; species C = 0; C := 5 + A", fix={"C": None}).concentrations["C"] == 6


def test_initial_values_are_concentrations_and_set_the_totals(solved):
    text = "compartment c = 2; species A = 1 in c amount substance; species B = 0 in c; R: A -> B | A/c - B"
    assert solved(text, initial={"A": 6}).concentrations == pytest.approx({"A": 3, "B": 3})


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"set": {"kk": 1}}, "Did you mean k"),
        ({"set": {"A": -1}}, "cannot be -1"),
        ({"set": {"cell": 0}}, "cannot be 0"),
        ({"set": {"k": float("nan")}}, "finite"),
        ({"set": {"twice": 1}}, "assignment rule"),
        ({"fix": {"Z": 1}}, "has no .* 'Z'"),
        ({"rate_constants": {"R": (1, 1), "Q": (1, 1)}}, "no reaction 'Q'"),
        ({"rate_constants": {}}, "missing for R"),
        ({"rate_constants": {"R": 1}}, "kf and kr"),
        ({"initial": {"A": -1}}, "negative"),
        ({"tol": 0}, "--tol"),
    ],
)
def test_bad_options_name_their_cause(file, options, cause):
    with pytest.raises(InputError, match=cause):
        steadystate.solve(file(f"{PAIR}; twice = 0; twice := 2*A"), **options)


@pytest.mark.parametrize(
    ("text", "change", "words", "option"),
    [
        (
            f"{PAIR}; Q: B -> A",
            ("", ""),
            r"without a kinetic law \(Q\)",
            {"rate_constants": {"R": (3, 1), "Q": (0, 0)}},
        ),
        (
            PAIR,
            (
                'level="3"',
                'xmlns:qual="http://www.sbml.org/sbml/level3/version1/qual/version1" qual:required="true" level="3"',
            ),
            "qual",
            None,
        ),
    ],
)
def test_what_is_unsupported_is_refused_by_name(file, text, change, words, option):
    path = file(file(text, level=(3, 1)).read_text().replace(*change))
    with pytest.raises(UnsupportedError, match=words):
        steadystate.solve(path)
    if option:
        result = steadystate.solve(path, **option)
        assert result.concentrations["B"] == pytest.approx(0.75)
        assert result.stable


GROWING = "compartment c = 1; c' = 2 - c; species P = 0 in c; S_P: S -> P | {}; out: P -> | c*P"


def test_fix_holds_a_concentration_while_the_volume_doubles(solved):
    text = f"{GROWING.format('c*S')}; species S = 1 in c"
    assert solved(text, fix={"S": 3}).concentrations == pytest.approx({"S": 3, "P": 3})
    assert solved(text, fix=["S"]).amounts == pytest.approx({"S": 2, "P": 2})


def test_the_fixed_value_of_an_amount_species_is_its_amount_at_the_start(solved):
    text = f"{GROWING.format('S')}; species S = 1 in c amount substance"
    assert solved(text, fix={"S": 2}, set={"c": 0.5}).concentrations == pytest.approx({"S": 4, "P": 4})


def test_a_stopped_rule_sees_the_other_fixed_values(solved):
    assert solved(f"{PAIR}; species C = 0; C := 5 + A", fix={"C": None, "A": 2}).concentrations["C"] == 7


def test_fix_holds_against_events_and_algebraic_rules(file):
    model = replace(
        steadystate.load(file(f"{PAIR}; x = 1; y = 1")),
        event_rules={"dose": Event(1.0, {"A": 5.0, "k": 1.0, "B": 2.0})},
        not_constant=frozenset({"x", "y", "A"}),
    )
    held = with_held(model, {"A": None, "k": 7, "x": 2})
    assert held.event_rules["dose"].assignments == {"B": 2.0}
    assert held.not_constant == {"y"}
    assert (held.parameters["k"], held.parameters["x"], held.species["A"].held) == (7, 2, True)


SPELLED = "species M_a = 1; species M_b = 0; R_1: M_a -> M_b | M_a - M_b"


@pytest.mark.parametrize("option", ["set", "fix"])
def test_two_spellings_of_one_identifier_that_disagree_give_the_last(solved, option):
    result = solved(SPELLED, **{option: {"a": 2, "M_a": 3}})
    assert result.species[0].initial_concentration == 3 and f"--{option}: a and M_a both mean M_a" in result.warnings[0]
    assert not solved(SPELLED, **{option: {"a": 2, "M_a": 2}}).warnings


def test_fix_does_not_override_set_in_silence(solved):
    result = solved(SPELLED, set={"a": 2}, fix={"M_a": 3})
    assert result.concentrations["b"] == pytest.approx(3)
    assert "--set and --fix both give a value for M_a" in result.warnings[0]
    assert solved(SPELLED, set={"a": 2}, fix=["a"]).warnings == ()


BYPASS = f"{PAIR}; R_back: B -> A | 5*B/(1 + B)"


def test_knock_out_of_a_law_and_of_table_constants(solved):
    for constants in None, {"R": (3, 1), "back": (5, 1)}, {"R": (3, 1)}:
        result = solved(BYPASS, knock_out="back", rate_constants=constants)
        assert result.concentrations == pytest.approx({"A": 0.25, "B": 0.75})
        assert result.fluxes["back"] == 0
    assert solved(f"{PAIR}; lawless: B -> A", knock_out="lawless").concentrations["B"] == pytest.approx(0.75)
    assert solved(PAIR, knock_out="R").concentrations == {"A": 1, "B": 0}


@pytest.mark.parametrize("strategy", ["integration", "continuation"])
@pytest.mark.parametrize("seed", range(4))
def test_a_knock_out_is_the_network_without_the_reaction(seed, strategy):
    F, R, ln_k, c0 = random_network(seed, reactions=7)
    result = steadystate.solve(as_model(F, R, ln_k, c0), knock_out=["R0", "R1"], strategy=strategy)
    assert result.converged, result.message
    without = integrated(F[:, 2:], R[:, 2:], ln_k.reshape(2, -1)[:, 2:].ravel(), c0)
    assert in_order(result, len(c0)) == pytest.approx(without, rel=1e-6)


def test_knock_out_says_what_it_cannot_do(solved):
    with pytest.raises(InputError, match=r"--knock-out: the model has no reaction 'bak'\. Did you mean R_back"):
        solved(BYPASS, knock_out="bak")
    with pytest.raises(InputError, match=r"R\.kf cannot be set, because R is knocked out"):
        solved(PAIR, knock_out="R", rate_constants={"R": (1, 1)}, set={"R.kf": 2})
    assert "--knock-out closed changes nothing" in solved(PAIR, knock_out="closed").warnings[0]
    warnings = steadystate.inspect("example:textbook", knock_out="EX_o2_e").warnings
    assert any("already left out: R_EX_o2_e (exchange" in warning for warning in warnings)
