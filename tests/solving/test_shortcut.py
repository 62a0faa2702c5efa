"""The loose integration must end where the close one does, or give way to it."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import steadystate
from steadystate.solving.dynamics.shortcut import Shortcut, _errors_stayed_small


@pytest.fixture
def taken(monkeypatch):
    """For each solve, whether the shortcut gave the answer."""
    outcomes, find = [], Shortcut.find

    def watched(*arguments):
        outcomes.append((found := find(*arguments)) is not None)
        return found

    monkeypatch.setattr(Shortcut, "find", watched)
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
    assert not all(taken) and (any(taken) or width < 1)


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
    """Each step has its error, the spread after it and its move. The spread triples, as it does beside a saddle."""
    assert _errors_stayed_small([(1e-3, 0.01, 0.1), (1e-3, 0.03, 0.2), (1e-3, 0.02, 0.3)])
    assert not _errors_stayed_small([(1e-3, 0.01, 0.1), (1e-3, 0.03, 0.02), (1e-3, 0.02, 0.03)])
    assert _errors_stayed_small([(1e-3, 0.04, 0.1), (1e-3, 0.03, 0.02), (1e-3, 0.02, 0.03)])
