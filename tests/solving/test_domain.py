"""A fractional power of a negative number is undefined, but only where a formula uses it."""

import pytest

import steadystate


@pytest.mark.parametrize("exponent", [0.5, 1.5])
def test_a_guarded_power_does_not_bar_a_state(solved, exponent):
    result = solved(f"x = 0; x' = 0.5 - x - piecewise((x - 1)^{exponent}, x > 1, 0)")
    assert (result.values["x"], result.stable, result.reached_by) == (pytest.approx(0.5), True, "integration")


def test_a_guarded_power_does_not_bar_the_way(solved):
    result = solved("x = 0; x' = 3 - piecewise((x - 1)^0.5, x > 1, 0)")
    assert (result.values["x"], result.reached_by) == (pytest.approx(10), "integration")


@pytest.mark.parametrize(
    "text",
    [
        "x = 0; y = 1; x' = 3 - (x - 1)^0.5; y' = -y",  # At the start.
        "x = 2; y = 30; x' = 3 - (x - 1)^0.5 - y; y' = -y",  # On the way.
    ],
)
def test_a_state_beyond_an_undefined_stretch_is_not_claimed_as_reached(solved, text):
    result = solved(text)
    assert (result.values["x"], result.stable, result.reached_by) == (pytest.approx(10), True, "direct")
    assert "fractional power of a negative number" in result.message


def test_growth_beyond_an_undefined_stretch_is_not_claimed(file):
    result = steadystate.solve(file("x = 1; x' = -1 - x^0.5"))
    assert result.status == "undefined" and "fractional power of a negative number" in result.message


@pytest.mark.parametrize("exponent", [0.5, 1.5])
def test_a_species_that_runs_out_may_overshoot_zero(solved, exponent):
    result = solved(f"species A = 1; species B = 0; r: A -> B | A^{exponent} + A")
    assert (result.concentrations["B"], result.reached_by) == (pytest.approx(1), "integration")
