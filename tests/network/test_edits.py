import pytest
from helpers import PAIR

import steadystate
from steadystate import InputError, UnsupportedError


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


EVENT = """<listOfEvents><event id="dose" useValuesFromTriggerTime="true">
<trigger initialValue="true" persistent="true">
<math xmlns="http://www.w3.org/1998/Math/MathML"><true/></math></trigger></event></listOfEvents></model>"""
ALGEBRAIC = """<listOfRules><algebraicRule><math xmlns="http://www.w3.org/1998/Math/MathML"><ci>k</ci></math>
</algebraicRule></listOfRules><listOfReactions>"""


@pytest.mark.parametrize(
    ("text", "change", "words", "option"),
    [
        (PAIR, ("</model>", EVENT), r"events \(dose\).*--ignore-events", {"ignore_events": True}),
        (PAIR.replace("k*A", "time*A"), ("", ""), "explicit time.*--at-time", {"at_time": 3}),
        (PAIR.replace("k*A", "k*delay(A, 2)"), ("", ""), "delays.*--ignore-delays", {"ignore_delays": True}),
        (
            f"{PAIR}; Q: B -> A",
            ("", ""),
            r"without a kinetic law \(Q\)",
            {"rate_constants": {"R": (3, 1), "Q": (0, 0)}},
        ),
        (PAIR, ("<listOfReactions>", ALGEBRAIC), "algebraic rules", None),
        (PAIR, ('fast="false"', 'fast="true"'), "fast reactions", None),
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
        assert result.stable is (None if "ignore_delays" in option else True)
