"""What a part of a network shows must hold of the whole."""

import numpy as np
import pytest
from large_models import as_sbml

import steadystate
from steadystate.kinetics.mass_action import excerpt
from steadystate.kinetics.mass_action.recognition import mass_action
from steadystate.kinetics.mass_action.reversible import reversible_core


@pytest.fixture(autouse=True)
def short_excerpts(monkeypatch):
    monkeypatch.setattr(excerpt, "_FIRST", 4)
    monkeypatch.setattr(excerpt, "_WORTH_TRYING", 0)


def drawn(random):
    """Pairs of opposite reactions in any order, some with a catalyst, and a few of them stopped in one direction."""
    names = [f"S{i}" for i in range(7)]
    reactions = []
    for _ in range(6):
        a, b, catalyst = random.permutation(names)[:3].tolist()
        helpers = [catalyst] * int(random.integers(2))
        for used, made in (a, b), (b, a):
            reactions.append(([used], [made], ("times", int(random.random() > 0.1), used, *helpers)))
    initial = {name: int(random.random() > 0.4) for name in names}
    return as_sbml(initial, [reactions[j] for j in random.permutation(len(reactions))])


def test_an_excerpt_never_denies_a_reversible_network(file):
    random, outcomes = np.random.default_rng(0), set()
    for _ in range(120):
        model = steadystate.load(file(drawn(random)))
        outcomes.add((excerpt.shown_not_reversible(model), reversible_core(mass_action(model)) is not None))
    assert outcomes == {(True, False), (False, False), (False, True)}


def test_a_law_may_use_a_reaction_beyond_the_excerpt(file):
    reactions = [([f"S{i}"], [f"S{i + 1}"], ("times", 1, f"S{i}")) for i in range(6)]
    model = steadystate.load(file(as_sbml({f"S{i}": 1 for i in range(7)}, reactions)))
    assert excerpt.shown_not_reversible(model)
    *_, last = model.reactions
    reactions[0] = (["S0"], ["S1"], ("times", 1, last))
    assert not excerpt.shown_not_reversible(steadystate.load(file(as_sbml({f"S{i}": 1 for i in range(7)}, reactions))))
