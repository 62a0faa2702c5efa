"""Algebraic rules and fast reactions, against closed forms and against libRoadRunner with very fast reactions."""

import math

import numpy as np
import pytest
from helpers import ROOT
from sbml_text import sbml

import steadystate


@pytest.fixture
def constrained(file):
    """Level 3 Version 2 has no fast reactions."""
    return lambda text, **options: steadystate.solve(file(text, level=(3, 1)), **options)


@pytest.mark.parametrize("strategy", ["auto", "direct"])
def test_a_conservation_as_an_algebraic_rule(strategy):
    result = steadystate.solve(ROOT / "tests" / "cases" / "algebraic.xml", strategy=strategy)
    S = 1 / 6
    assert (result.concentrations["S"], result.values["E"]) == pytest.approx((S, 2.5 - S))
    assert result.eigenvalues == pytest.approx([-3 * (2.5 - 2 * S - S * S) / (1 + S) ** 2])
    assert (result.stable, result.variables[0].role) == (True, "algebraic rule")


@pytest.mark.parametrize(("guess", "root"), [(1, 3), (-1, -3), (0, 3)])
def test_a_nonlinear_rule_keeps_to_the_branch_of_its_start(constrained, guess, root):
    result = constrained(f"species S = 1; z = {guess}; varying z; 0 = z^2 - S; a: -> S | 9 - S")
    assert result.values["z"] == pytest.approx(root)


def test_rules_that_must_be_solved_together(constrained):
    text = "species S = 0; p = 0; q = 0; varying p; varying q; 0 = p + q - S; 0 = p - 3*q; a: -> S | 6 - p"
    assert constrained(text).values == pytest.approx({"p": 6, "q": 2})


def test_a_rule_holds_all_along_the_way(constrained):
    result = constrained("species S = 4; species W = 0; z = 0; varying z; 0 = z^3 - S^3; a: S -> | S; b: -> W | z^2")
    assert result.concentrations["W"] == pytest.approx(8, rel=1e-5)


def test_initial_values_follow_from_a_rule(constrained):
    text = "compartment c = 1; varying c; 0 = c - 5; species A = 2 in c; species B = 0 in c; a: A -> B | A - B"
    assert constrained(text).amounts == pytest.approx({"A": 5, "B": 5})


def test_a_rule_holds_again_after_an_event(constrained):
    text = "species S = 0; k = 1; z = 0; varying z; 0 = z - 2*k; a: -> S | z - S; event E: time > 1 | k = 4"
    assert constrained(text).concentrations["S"] == pytest.approx(8)


def test_holding_the_variable_of_a_rule(constrained):
    text = "species S = 0; z = 0; varying z; 0 = z - 2; a: -> S | z - S"
    assert constrained(text, fix={"z": 5}).concentrations["S"] == pytest.approx(5)


def test_rules_that_cannot_hold(constrained):
    assert constrained("species S = 1; z = 1; varying z; 0 = z^2 + S; a: -> S | 1 - S").status == "stalled"
    with pytest.raises(steadystate.InputError, match="overdetermined"):
        constrained("species S = 1; k = 1; 0 = k - S; a: -> S | 1 - S")


def test_a_fast_step_is_at_equilibrium_and_carries_the_flux(constrained):
    """As an ordinary reaction, with these slow constants, it would leave A at 3002."""
    result = constrained("species A = 0; species B = 0; a: -> A | 3; f: A -> B | 1e-3*(A - 2*B); b: B -> | 3*B; fast f")
    assert result.concentrations == pytest.approx({"A": 2, "B": 1})
    assert result.fluxes == pytest.approx({"a": 3, "f": 3, "b": 3})
    assert (result.stable, result.eigenvalues) == (True, pytest.approx([-1]))


def test_a_fast_step_wins_every_race(constrained):
    result = constrained("species A = 1; species B = 0; species C = 0; f: A -> B | 1e-6*A; s: A -> C | 1e3*A; fast f")
    assert result.concentrations == pytest.approx({"A": 0, "B": 1, "C": 0}, abs=1e-7)


def test_totals_hold_through_fast_binding(constrained):
    result = constrained("species R = 1; species L = 2; species C = 0; f: R + L -> C | R*L - C; fast f")
    assert result.concentrations["C"] == pytest.approx(2 - math.sqrt(2))
    assert len(result.conservation_laws) == 2


@pytest.mark.parametrize("seed", range(6))
def test_drawn_fast_binding_against_roadrunner(constrained, seed):
    roadrunner = pytest.importorskip("roadrunner")
    K, kcat, leak, enzyme = np.exp(np.random.default_rng(seed).uniform(-1, 1, 4))
    text = f"""species S = 3; species E = {enzyme}; species C = 0; species P = 0; species W = 0
        f: S + E -> C | SPEED*(S*E - {K}*C); cat: C -> E + P | {kcat}*C; leak: S -> W | {leak}*S"""
    peer = roadrunner.RoadRunner(sbml(text.replace("SPEED", "1e8")))
    peer.integrator.relative_tolerance, peer.integrator.absolute_tolerance = 1e-10, 1e-13
    peer.simulate(0, 500, 2)
    result = constrained(text.replace("SPEED", "1") + "; fast f")
    assert result.concentrations == pytest.approx({name: peer[name] for name in "SECPW"}, rel=1e-5, abs=1e-9)


@pytest.fixture
def unfollowable(monkeypatch):
    """Constraints whose pace no integrator keeps."""
    monkeypatch.setattr("steadystate.simulation.constraints._MOST_INTERVALS", 0)


CHAIN = "species A = 1; species B = 0; species P = 0; a: -> A | 2; f: A -> B | 3*A - B; fast f; "


def test_constraints_that_cannot_be_followed_still_hold_at_the_state(constrained, unfollowable):
    result = constrained(CHAIN + "b: B -> | B")
    assert (result.concentrations["A"], result.concentrations["B"]) == pytest.approx((2 / 3, 2))  # Not A = 4/3.
    assert result.reached_by == "direct" and "written rates" in result.message


def test_constraints_that_cannot_be_followed_beside_an_end_product(constrained, unfollowable):
    assert constrained(CHAIN + "b: B -> P | B").status == "unbounded"
    result = constrained(CHAIN + "b: B -> P | B", accumulate=True)
    assert (result.concentrations["A"], result.rates["P"]) == pytest.approx((2 / 3, 2))
