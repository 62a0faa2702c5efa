"""Mass action with one-way reactions, solved without following its dynamics."""

import math
from dataclasses import replace

import numpy as np
import pytest
from sbml_text import sbml
from scipy.linalg import expm
from scipy.optimize import linprog

import steadystate
from steadystate.kinetics.mass_action.recognition import mass_action
from steadystate.network.model import Model, Reaction, Species


@pytest.fixture
def solve(tmp_path):
    def solve(text, **options):
        (tmp_path / "model.xml").write_text(sbml(text), encoding="utf-8")
        return steadystate.solve(tmp_path / "model.xml", **{"strategy": "continuation"} | options)

    return solve


def network(initial, reactions):
    """`reactions` are (reactants, products, kf, kr), with species by number."""

    def side(numbers):
        return {f"S{i}": float(list(numbers).count(i)) for i in numbers}

    return Model(
        id="net",
        name="",
        species={f"S{i}": Species(f"S{i}", compartment="c", initial=float(c)) for i, c in enumerate(initial)},
        reactions={f"R{j}": Reaction(f"R{j}", side(r[0]), side(r[1])) for j, r in enumerate(reactions)},
        compartments={"c": 1.0},
        ln_constants={f"R{j}": tuple(math.log(k) if k else -math.inf for k in r[2:]) for j, r in enumerate(reactions)},
    )


def values(result):
    return np.array([item.concentration for item in result.species])


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("species A = 3; species B = 1; species C = 0; R: A + B -> C | 2*A*B", {"A": 2, "B": 0, "C": 1}),
        ("species A = 1; species B = 1; species C = 0; R: A + B -> C | 2*A*B", {"A": 0, "B": 0, "C": 1}),
        ("species A = 1.000001; species B = 1; species C = 0; R: A + B -> C | A*B", {"A": 1e-6, "B": 0, "C": 1}),
        ("species A = 3; species B = 0; R: 3 A -> B | A^3", {"A": 0, "B": 1}),
        ("species A = 0; R1: -> A | 3; R2: 2 A -> | A^2/6", {"A": 3}),
        ("species A = 1; species B = 0; R1: A -> B | 1e9*(A - B); R2: B -> | 1e-30*B", {"A": 0, "B": 0}),
        (
            "species A = 2; species B = 0; species C = 1; R1: A + B -> 2 B | A*B; R2: C -> A | C",
            {"A": 3, "B": 0, "C": 0},
        ),
        ("species S = 5; species I = 1e-9; R1: S + I -> 2 I | S*I; R2: I -> S | 2*I", {"S": 2, "I": 3 + 1e-9}),
        ("species A = 2; species B = 0; R: A + B -> 2 B | A*B", {"A": 2, "B": 0}),
        (
            "compartment c = 2; compartment d = 8; species A = 1 in c; species B = 0 in d; R: A -> B | A",
            {"A": 0, "B": 0.25},
        ),
    ],
)
def test_closed_forms(solve, text, expected):
    result = solve(text)
    assert result.converged, result.message
    assert dict(result.concentrations) == pytest.approx(expected, rel=1e-8, abs=0)


def test_it_does_not_claim_the_dynamics(solve):
    result = solve("species A = 1; species B = 0; species C = 0; R1: A -> B | A; R2: A -> C | 3*A")
    assert (result.reached_by, result.isolated, result.stable) == ("continuation", False, None)
    assert "dynamics were not followed" in result.message


def test_a_positive_state_has_its_stability(solve):
    result = solve("species A = 3; species B = 0; species C = 0; R1: A -> B | A; R2: B -> C | B; R3: C -> A | C")
    assert result.stable
    assert sorted(result.eigenvalues, key=lambda z: z.imag) == pytest.approx(
        [-1.5 - 0.75**0.5 * 1j, -1.5 + 0.75**0.5 * 1j]
    )


@pytest.mark.parametrize("text", ["species A = 1; R: -> A | 1", "species A = 1; R: A -> 2 A | A"])
def test_a_path_that_rises_is_no_verdict(solve, text):
    result = solve(text)
    assert result.status == "stalled"
    assert "--strategy integration" in result.message


def test_the_ghost_of_a_fold_is_passed(solve):
    result = solve("species A = 3; R1: 2 A -> 3 A | 2*A^2; R2: 3 A -> 2 A | A^3; R3: A -> | 1.0000000001*A")
    assert result.converged
    assert result.concentrations["A"] == 0


@pytest.mark.parametrize("seed", range(8))
def test_a_linear_network_ends_where_its_dynamics_do(seed):
    random = np.random.default_rng(seed)
    initial, rates, reactions = random.random(12) * (random.random(12) < 0.7), np.zeros((12, 12)), []
    for _ in range(13):
        (a, b), k = random.choice(12, 2, replace=False), random.uniform(0.5, 2)
        rates[[a, b], a] += -k, k
        reactions.append(([a], [b], k, 0))
    result = steadystate.solve(network(initial, reactions), strategy="continuation")
    assert result.converged
    assert values(result) == pytest.approx(expm(2000 * rates) @ initial, rel=1e-7, abs=1e-12)


@pytest.mark.parametrize("seed", range(25))
def test_a_random_state_is_steady_and_reactions_lead_there_their_own_way(seed):
    random = np.random.default_rng(seed)
    reactions = []
    for size in random.integers(1, 3, 14):
        chosen = random.choice(12, 2 * size, replace=False)
        reactions.append(
            (chosen[:size], chosen[size:], random.lognormal(), random.lognormal() * (random.random() < 0.4))
        )
    model = network(random.lognormal(size=12) * (random.random(12) < 0.8), reactions)
    result = steadystate.solve(model, strategy="continuation")
    assert result.converged, result.message
    c, found = values(result), mass_action(model)
    N = found.structure.N.toarray()
    forward, reverse = np.array([(kf * c[left].prod(), kr * c[right].prod()) for left, right, kf, kr in reactions]).T
    assert (np.abs(N @ (forward - reverse)) <= 1e-8 * np.abs(N) @ (forward + reverse)).all()
    bounds = [(None if kr else 0, None) for *_, kr in reactions]
    assert linprog(np.zeros(len(bounds)), A_eq=N, b_eq=c - found.initial, bounds=bounds).success


def chain(initial):
    return network(initial, [([i], [i + 1], 1.0, 0.5 * (i % 3 > 0)) for i in range(len(initial) - 1)])


def test_only_a_large_network_without_initial_values_is_not_followed():
    unset, measured = steadystate.solve(chain(np.ones(210))), steadystate.solve(chain(np.full(210, 2.0)))
    assert (unset.reached_by, measured.reached_by) == ("continuation", "integration")
    assert 2 * values(unset) == pytest.approx(values(measured), rel=1e-6)
    assert steadystate.solve(chain(np.ones(20))).reached_by == "integration"


def test_a_species_held_at_zero_drains_a_large_network():
    model = network(np.ones(210), [([i], [i + 1], 1.0, 2.0) for i in range(209)])
    result = steadystate.solve(model, fix={"S209": 0})
    assert result.reached_by == "continuation"
    assert not values(result).any()


def test_integration_takes_over_from_a_path_that_rises():
    model = chain(np.ones(210))
    source = Reaction("in", {}, {"S209": 1.0})
    fed = replace(
        model, reactions=model.reactions | {"in": source}, ln_constants=model.ln_constants | {"in": (0, -math.inf)}
    )
    assert steadystate.solve(fed).status == "unbounded"


def test_a_limit_is_reported():
    assert steadystate.solve(chain(np.ones(210)), max_iter=3).status == "limit"
