"""What the terminal, the report and the notebook show of a result."""

import math

import numpy as np
import pytest
from helpers import GROWTH

import steadystate
from steadystate.results.answer import Answer


def test_units_are_those_of_the_model():
    answer = Answer(steadystate.solve("example:two_site"))
    assert (answer.common_unit, answer.flux_unit, answer.time_unit) == ("nM", "nmol/s", "s")
    assert Answer(steadystate.solve("example:binding")).concentrations().titles[-1] == "concentration"


@pytest.mark.parametrize("strategy", ["integration", "continuation"])
def test_rounding_is_shown_as_zero_and_a_small_flux_is_not(solved, strategy):
    pair = "species A = 1; species B = 0.3; fast: A -> B | 7e5*A - 1.3e5*B"
    leak = "species C = 1; species S = 1 boundary; species P = 0.5 boundary; "
    leak += "a: S -> C | 1e-30*(S - C); b: C -> P | 1e-30*(C - P)"
    result = solved(f"{pair}; {leak}", strategy=strategy)
    noisy = result.reactions[0]._replace(flux=3e-11)  # One rounding of the forward rate.
    object.__setattr__(result, "reactions", (noisy, *result.reactions[1:]))
    assert Answer(result).clear_fluxes == {
        "fast": 0,
        "a": pytest.approx(0.25e-30, rel=1e-9, abs=0),
        "b": pytest.approx(0.25e-30, rel=1e-9, abs=0),
    }


def test_held_species_changes_and_end_products(solved):
    text = "species S = 5 boundary; species A = 1; species B = 1; species P = 0; "
    text += "a: S -> A | S; b: A -> B | 500*A; c: B -> P | B"
    answer = Answer(solved(text, accumulate=True))
    rows = {row[0]: row for row in answer.concentrations().rows}
    assert (rows["S"][3], rows["A"][3], rows["P"][-1]) == ("held", "", "+5 per unit of time")
    assert [item.id for item in answer.most_changed(2)] == ["A", "B"]
    assert answer.fluxes().rows[0][2] == "S → A"


def test_the_time_course_of_growth(file):
    course = steadystate.solve(file(GROWTH)).time_course
    assert course.values["lactate"] == pytest.approx([1 + 2 * time for time in course.times])


def test_the_time_course_of_a_forced_oscillation_shows_its_shape(file):
    course = steadystate.solve(file("x = 0; x' = sin(time) - x")).time_course
    times = np.array(course.times)
    assert course.values["x"] == pytest.approx((np.sin(times) - np.cos(times) + np.exp(-times)) / 2, abs=1e-5)
    assert np.ptp(times) > 4 * math.pi and np.diff(times).max() < 0.2
