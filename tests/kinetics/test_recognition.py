import numpy as np
import pytest

import steadystate
from steadystate.kinetics.mass_action.recognition import mass_action

SPECIES = (
    "compartment c = 2; species A = 1 in c; species B = 2 in c; species E = 3 in c; species X = 5 in c boundary; p = 7"
)


def recognised(file, reaction):
    return mass_action(steadystate.load(file(f"{SPECIES}; {reaction}")))


@pytest.mark.parametrize(
    ("reaction", "F", "R", "k"),
    [
        ("r: A -> B | c*(p*A - B)", [1, 0, 0], [0, 1, 0], [14, 2]),
        ("r: A -> B | A*p/4", [1, 0, 0], [0, 1, 0], [1.75, 0]),
        ("r: 2 A -> B | p*A*A - B/q | q = 4", [2, 0, 0], [0, 1, 0], [7, 0.25]),
        ("r: 2 A -> B | p*(A^2 - B/10) | p = 1", [2, 0, 0], [0, 1, 0], [1, 0.1]),
        ("r: A + X -> B | p*A*X^2", [1, 0, 0], [0, 1, 0], [175, 0]),
        ("r: A + E -> B + E | p*A*E", [1, 0, 1], [0, 1, 1], [7, 0]),
        ("r: A -> B | E*(A - 2*B)", [1, 0, 1], [0, 1, 1], [1, 2]),
        ("r: A + B -> 2 B | A*B", [1, 1, 0], [0, 2, 0], [1, 0]),
        ("r: -> A | exp(0) - A", [0, 0, 0], [1, 0, 0], [1, 1]),
        ("function f(k, s) = k*s; r: A -> B | f(p, A) - f(2, B)", [1, 0, 0], [0, 1, 0], [7, 2]),
        ("v = 0; v := p*A; r: A -> B | v", [1, 0, 0], [0, 1, 0], [7, 0]),
    ],
)
def test_mass_action_is_found_in_the_mathematics(file, reaction, F, R, k):
    network = recognised(file, reaction)
    assert network.structure.F.toarray().ravel().tolist() == F
    assert network.structure.R.toarray().ravel().tolist() == R
    assert np.exp(network.ln_k) == pytest.approx(k)


@pytest.mark.parametrize(
    "reaction",
    [
        "function mass_action(k, s) = k*s/(1 + s); r: A -> B | mass_action(p, A)",
        "r: A -> B | p",
        "r: 2 A -> B | p*A",
        "r: A -> B | A + B",
        "r: A -> B | A*E - B",
        "r: A -> B | piecewise(A, B < 1, 0)",
        "r: A -> B | A; p' = -p",
        "r: A -> B | A; species Z = 1 substance; c := 1 + Z",
    ],
)
def test_other_laws_are_not_taken_for_it(file, reaction):
    assert recognised(file, reaction) is None
