"""The route for large kinetic models, against closed forms and the route for small ones."""

import math

import numpy as np
import pytest
from helpers import CASES
from large_models import as_sbml, web

import steadystate
from steadystate.simulation.integrators import choice


def stationary(A, total):
    return np.linalg.solve(np.vstack([A[1:], np.ones(len(A))]), np.r_[np.zeros(len(A) - 1), total])


def test_a_stiff_web(file):
    initial, reactions, A = web(700, decades=6)
    result = steadystate.solve(file(as_sbml(initial, reactions)))
    assert (result.stable, result.isolated, result.reached_by) == (True, True, "integration")
    assert list(result.concentrations.values()) == pytest.approx(stationary(A, 700), rel=1e-6)
    assert result.eigenvalues[0].real == pytest.approx(np.sort(np.linalg.eigvals(A).real)[-2], rel=1e-5)


def test_saturating_laws(file):
    """Each step of a chain carries the inflow 1, so V s / (1 + s) = 1."""
    limits = np.linspace(2, 5, 1100)
    reactions = [([], ["S0"], ("times", 1, 1))]
    for i, V in enumerate(limits):
        law = ("divide", ("times", V, f"S{i}"), ("plus", 1, f"S{i}"))
        reactions.append(([f"S{i}"], [f"S{i + 1}"] * (i + 1 < len(limits)), law))
    result = steadystate.solve(file(as_sbml({f"S{i}": 0.5 for i in range(len(limits))}, reactions)))
    assert result.stable
    assert list(result.concentrations.values()) == pytest.approx(1 / (limits - 1), rel=1e-9)


def test_the_path_sets_the_place_on_a_continuum(file):
    """Two ends of a web absorb it, in shares that follow from the mean times spent in each species."""
    initial, reactions, A = web(700)
    reactions += [(["S5"], ["P"], ("times", 1, "S5")), (["S9"], ["Q"], ("times", 3, "S9"))]
    A[5, 5], A[9, 9] = A[5, 5] - 1, A[9, 9] - 3
    times = np.linalg.solve(-A, list(initial.values()))
    result = steadystate.solve(file(as_sbml(initial | {"P": 0, "Q": 0}, reactions)))
    assert (result.converged, result.isolated, result.stable) == (True, False, None)
    assert "continuum" in result.why_undecided
    assert [result.concentrations[name] for name in "PQ"] == pytest.approx([times[5], 3 * times[9]], rel=1e-5)


@pytest.mark.parametrize("name", ["bolus_event", "bolus_switch", "fading_input", "pulse_integral", "state_event"])
def test_events_and_inputs_give_what_they_give_with_cvodes(name, monkeypatch):
    usual = steadystate.solve(CASES / f"{name}.xml")
    monkeypatch.setattr(choice, "is_large", lambda system: True)
    result = steadystate.solve(CASES / f"{name}.xml")
    assert usual.converged and result.converged
    assert dict(result.concentrations) == pytest.approx(dict(usual.concentrations), rel=1e-4)


def test_a_wave_that_is_switched_off_is_not_followed(solved):
    """The input is half a period of a sine, whose integral is 2/(50π), after 90,000 half periods of nothing."""
    wave = "sin(50*pi*(time - 1800)) * (piecewise(0, time < 1800, 1) - piecewise(0, time < 1800.02, 1))"
    result = solved(f"species A = 0; R: -> A | {wave}")
    assert result.concentrations["A"] == pytest.approx(2 / (50 * math.pi), rel=1e-5)
    assert len(result.history) < 100
