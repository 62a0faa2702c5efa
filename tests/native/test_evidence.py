"""What the native module measures at a point, against closed forms, exact arithmetic and the general verification."""

from fractions import Fraction

import numpy as np
import pytest
from equations import compiled
from helpers import as_model, random_network
from taped import measured, taped

from steadystate.native import _small
from steadystate.network.model import Model, Reaction, Species
from steadystate.network.stoichiometry import Stoichiometry
from steadystate.network.written_laws import with_written_laws
from steadystate.numerics.eigenvalues import bare_eig, spectrum
from steadystate.solving.taping import THRESHOLDS
from steadystate.verification.balances import measure_rates
from steadystate.verification.evidence import verify


def test_the_laws_are_those_of_exact_arithmetic():
    """Thirds and tenths cancel on paper, and not in floats. Where rounding has grown, there may be no answer."""
    assert sum(map(has_the_exact_laws, range(20))) >= 18


def has_the_exact_laws(seed):
    random = np.random.default_rng(seed)
    mixed = random.choice([0, 0, 1, -1, Fraction(1, 3), Fraction(7, 10)], (7, 4)) @ random.integers(-1, 2, (4, 9))
    species = {f"A{i}": Species(f"A{i}", initial=1.0) for i in range(7)}
    reactions = {
        f"r{j}": Reaction(f"r{j}", {}, dict(zip(species, map(float, column))), law="A0")
        for j, column in enumerate(mixed.T)
    }
    if (model := taped(Model("m", species, reactions))) is None:
        return False
    laws = model.core.laws
    assert len(laws) == 7 - Stoichiometry([dict(enumerate(column)) for column in mixed.T], 7).rank
    for law in laws:
        assert np.array(list(law.values())) @ mixed[list(law)].astype(float) == pytest.approx(0, abs=1e-12)
    return True


def test_coefficients_that_only_nearly_cancel_give_no_law():
    for rules in "x' = y - x; y' = x - 1.00000000000001*y", "x' = 0.1*y - 0.1*x; y' = 0.3*x - 0.300000000000001*y":
        model = taped(f"x = 1; y = 1; {rules}")
        assert model is None or model.core.laws == []


@pytest.mark.parametrize("seed", range(12))
def test_the_general_verification_accepts_each_state(seed):
    model = with_written_laws(as_model(*random_network(seed, spread=1 + seed / 2)))
    equations, start = compiled(model)
    found, state, _ = measured(model)
    at = equations.linearise(np.array(found.point))
    assert verify(measure_rates(equations, at, start), None, 1e-13).accepts(1e-13)
    assert state.gross_fluxes == pytest.approx(at.gross, rel=1e-12)
    values = np.sort_complex(found.stability.eigenvalues), np.sort_complex(np.linalg.eigvals(at.reduction.jacobian))
    assert values[0] == pytest.approx(values[1], rel=1e-5)


def test_a_slow_leak_beneath_a_fast_pair_is_seen():
    """At the guess each species is in balance to 1e-20. Only the pool is not."""
    model = "species A = 1; species B = 1; f: A -> B | 1e20*(A - B); in: -> A | 1; out: B -> | B"
    found = measured(model, [1.3, 1.3]).finding
    assert found.point == pytest.approx([1, 1], rel=1e-13)
    assert found.stability.eigenvalues[0] == pytest.approx(-0.5)


def test_a_small_total_beneath_a_large_one_is_kept():
    text = "species A = 1e12; species B = 0; species C = 1e-6; species D = 0; r: A -> B | A - B; "
    text += "s: B + C -> D | 2e-12*B*C - D"
    *_, C, D = measured(text, [4e11, 6e11, 4e-7, 4e-7]).finding.point
    assert pytest.approx([5e-7, 5e-7], rel=1e-13, abs=0) == [C, D]


@pytest.mark.parametrize(
    ("text", "guess"),
    [
        ("x = 1; x' = 2*x - x^2 - 1", 1.001),  # A double root.
        ("x = 1; x' = 2*x - x^2 - 1.00000000001", 1.0),  # The ghost of a fold.
        ("x = 1; x' = 1 - x/(1 + x)", 1e17),  # A saturated sink.
        ("x = 1; x' = -sqrt(x)", 0.0),  # An infinite slope.
        ("x = 1; x' = 1 - x + (x - 2)^1.5", 1.0),  # A fractional power of a negative number.
        ("x = 1; x' = 1 - x", 0.0),  # A zero that is produced.
    ],
)
def test_what_is_no_plain_root_gets_no_evidence(text, guess):
    assert measured(text, [guess]) is None


def test_a_continuum_is_told_from_a_simple_root():
    forked = "species A = 1; species B = 0; species C = 0; r: A -> B | A; s: A -> C | A"
    assert measured(forked, [0, 0.4, 0.6]) is None
    assert measured("x = 1; x' = 1 - x", [1.1]).finding.isolated


@pytest.mark.parametrize("seed", range(10))
def test_no_matrix_within_the_uncertainty_leaves_the_error_bounds(seed):
    random = np.random.default_rng(seed)
    matrix = random.normal(size=(6, 6)) * (random.random((6, 6)) < 0.5) * 10.0 ** random.uniform(-2, 2, (6, 1))
    matrix -= np.diag(random.uniform(0.1, 1, 6))
    uncertainty = 1e-7 * np.abs(matrix)
    values, errors = map(np.array, _small.spectrum(bare_eig, matrix, uncertainty, THRESHOLDS))
    general = spectrum(matrix, uncertainty)
    assert values == pytest.approx(general.values) and errors == pytest.approx(1.5 * general.errors, rel=0.35)
    for _ in range(20):
        moved = np.linalg.eigvals(matrix + uncertainty * random.choice([-1, 1], (6, 6)))
        assert (np.abs(values[:, None] - moved).min(axis=1) <= errors * 1.001).all()


def test_an_eigensolver_that_fails_decides_nothing():
    def failing(matrix):
        return np.full(2, np.nan), np.full((2, 2), np.nan)

    assert _small.spectrum(failing, np.array([[-2.0, 1], [1, -2]]), np.zeros((2, 2)), THRESHOLDS)[1] == [np.inf, np.inf]
