"""The quick way must end where the general route does, or give way to it."""

import numpy as np
import pytest
from helpers import as_model, random_network
from scipy.integrate import solve_ivp
from taped import taped

import steadystate
from steadystate.simulation.integrators.interface import Interval
from steadystate.simulation.integrators.rosenbrock import Rosenbrock
from steadystate.solving import solve


@pytest.fixture
def taken(monkeypatch):
    """For each solve that ends at a point, whether the shortcut gave the answer."""
    outcomes, assemble = [], solve.assemble

    def watched(*arguments):
        result = assemble(*arguments)
        outcomes.append(result.attempts[-1].route in ("shortcut", "neighbour"))
        return result

    monkeypatch.setattr(solve, "assemble", watched)
    return outcomes


def test_a_plain_model_takes_it(solved, taken):
    result = solved("species A = 3; species B = 0; species C = 1; f: A -> B | 2*A/(1 + A); b: B -> A | B; d: C -> | C")
    assert list(result.concentrations.values()) == pytest.approx([3**0.5, 3 - 3**0.5, 0], rel=1e-13)
    assert taken == [True] and (result.stable, result.reached_by) == (True, "integration")


@pytest.mark.parametrize("width", [1.0, 3e-2, 1e-3])
def test_starts_beside_a_curved_separatrix(file, taken, width):
    """u = x − 2 − y² obeys u' = u (width² − u²), so the sign of u at the start decides."""
    text = f"x = 2; y = 1; w = {width}; u = 0; u := x - 2 - y^2; "
    text += "x' = u*(w^2 - u^2) + 2*y*(0.1 - y)*w^2; y' = (0.1 - y)*w^2"
    model = steadystate.load(file(text))
    for offset in np.outer([0.5, 3e-2, 1e-3], [1, -1]).ravel() * width:
        result = steadystate.solve(model, set={"x": 3 + offset})
        assert result.values["x"] == pytest.approx(2.01 + np.sign(offset) * width, rel=1e-7), offset
    assert any(taken) if width == 1 else not all(taken)


@pytest.mark.parametrize("seed", range(4))
def test_random_switches_against_close_integration(file, taken, seed):
    random = np.random.default_rng(seed)
    a, b, slow = random.uniform(3, 8), random.uniform(3, 8), 10 ** random.uniform(-2, 0)
    model = steadystate.load(file(f"x = 1; y = 1; x' = {a}/(1 + y^3) - x; y' = {slow}*({b}/(1 + x^2) - y)"))

    def change(_, z):
        return [a / (1 + z[1] ** 3) - z[0], slow * (b / (1 + z[0] ** 2) - z[1])]

    for start in 10 ** random.uniform(-1, 1, (8, 2)):
        end = solve_ivp(change, (0, 1e3 / slow), start, method="LSODA", rtol=1e-10, atol=1e-12).y[:, -1]
        result = steadystate.solve(model, set=dict(zip("xy", start)))
        assert list(result.values.values()) == pytest.approx(end, rel=1e-6)
    assert any(taken)


def test_an_error_that_grows_must_be_small_beside_the_way_still_to_go():
    """The error of the start grows beside an unstable state, and fades beside a stable one."""
    growth = {}
    for start in 1 + 1e-7, 2.5:
        model = taped(f"x = {start!r}; x' = (x - 1)*(2 - x)")
        growth[start] = Rosenbrock(1e-3, 1000).integrate(model, Interval(model.start, 0, np.inf, model.start)).errors
    assert growth[2.5].beside_the_way < 0.1 < growth[1 + 1e-7].beside_the_way


RULED = (
    "compartment c = 2; species A = 3 in c; species B = 1 in c; species H = 2 in c boundary; k = 1; u = 0; u := A/B; "
    "A' = k*(H*B - A); B' = k*(A - H*B); species C = 4 in c amount; r: C -> | (C - u)^3 + C - u"
)


def test_the_whole_result_is_that_of_the_general_route(file, taken, in_python):
    path = file(RULED)
    quick, general = (way(path, set={"k": 0.1}) for way in (steadystate.solve, in_python))
    assert taken == [True, False]
    for name in "status", "stable", "isolated", "reached_by", "rank", "warnings", "conservation_laws", "provenance":
        assert getattr(quick, name) == getattr(general, name), name
    for name in "eigenvalues", "gross_fluxes", "rows":
        for ours, theirs in zip(getattr(quick, name), getattr(general, name), strict=True):
            assert ours == pytest.approx(theirs, abs=1e-12), name


@pytest.mark.parametrize("seed", range(8))
def test_random_networks_against_the_general_route(taken, in_python, seed):
    models = [as_model(*random_network(seed, spread=3)) for _ in range(2)]
    quick, general = steadystate.solve(models[0]), in_python(models[1])
    assert taken == [True, False] and quick.concentrations == pytest.approx(dict(general.concentrations), rel=1e-9)


def test_a_scale_hidden_beneath_a_vanishing_species_is_not_passed_over(solved):
    """A falls as if to zero, but below 1e-30 it grows."""
    result = solved("species A = 1; out: A -> | A; in: -> A | 2*A/(1 + 1e30*A)")
    assert result.concentrations["A"] == pytest.approx(1e-30, rel=1e-8, abs=0)


def test_limits_and_progress(file, taken):
    path, seen = file("x = 900; x' = 4/(1 + x^3) - x"), []
    result = steadystate.solve(path, progress=seen.append)
    assert taken == [True] and tuple(seen) == result.history and seen[0].phase == "integration"
    assert steadystate.solve(path, time_limit=1e-9).status == "limit"


def test_the_tolerance_binds_the_shortcut_too(file):
    """No float has the square 2, so some imbalance is always left."""
    path = file("x = 1; x' = 2 - x^2")
    loose, strict = (steadystate.solve(path, tol=tol) for tol in (1e-12, 1e-20))
    assert [(attempt.route, attempt.outcome) for attempt in loose.attempts] == [("shortcut", "converged")]
    assert (strict.converged, strict.attempts[0].outcome) == (False, "declined")


def test_a_scan_along_a_branch_compiles_only_natively(file, taken, compilations):
    values = np.linspace(1, 2, 20)
    scan = steadystate.scan(file("x = 3; k = 1; x' = k - x^2"), "k", values)
    assert [point.state["x"] for point in scan.points] == pytest.approx(values**0.5, rel=1e-12)
    assert taken == [True] * 20 and len(compilations) == 1
