import numpy as np
import pytest
from helpers import as_model, random_network
from scipy.io import savemat

import steadystate
from steadystate import InputError


def laws(inspection):
    return sorted((sorted(law.coefficients.items()), law.total) for law in inspection.conservation_laws)


@pytest.mark.parametrize("seed", range(25))
def test_rank_and_laws_agree_with_dense_linear_algebra(seed):
    F, R, ln_k, c0 = random_network(seed, species=12, reactions=4 + seed % 9)
    found = steadystate.inspect(as_model(F, R, ln_k, c0))
    L, N_bar = found.matrices["L"].toarray(), found.matrices["N_bar"].toarray()
    assert found.rank == np.linalg.matrix_rank(R - F) == np.linalg.matrix_rank(N_bar) == len(N_bar)
    assert np.linalg.matrix_rank(L) == len(L) == 12 - found.rank
    assert not (L @ (R - F)).any()
    assert found.matrices["l0"] == pytest.approx(L @ c0)
    assert found.conserves_mass
    assert L.min() >= 0


def test_moieties_are_the_readable_ones(file):
    found = steadystate.inspect(
        file("""
        species ATP = 1; species ADP = 2; species AMP = 4; species E = 1; species S = 10; species ES = 0; species P = 0
        a: ATP -> ADP | ATP; b: 2 ADP -> ATP + AMP | ADP^2; c: E + S -> ES | E*S; d: ES -> E + P | ES""")
    )
    assert laws(found) == [
        ([("ADP", 1), ("AMP", 1), ("ATP", 1)], 7),
        ([("E", 1), ("ES", 1)], 1),
        ([("ES", 1), ("P", 1), ("S", 1)], 10),
    ]


def test_a_law_keeps_both_signs_where_it_must(file):
    found = steadystate.inspect(file("species A = 3; species B = 1; r: -> A + B | 1"))
    assert sorted(found.conservation_laws[0].coefficients.values()) == [-1, 1]
    assert not found.conserves_mass


@pytest.mark.parametrize(("coefficient", "rank"), [("0.333333333333333", 1), ("0.3333333333", 2)])
def test_rank_is_exact(file, coefficient, rank):
    text = f"species A = 1; species B = 1; r: 3 A -> B | A; s: {coefficient} B -> A | B"
    assert steadystate.inspect(file(text)).rank == rank


FLUX_MODEL = """
    species M_a_e = none; species M_a_c = none; species M_b_c = none; species M_dead_c = none; species M_b_b = none
    R_EX_a: M_a_e ->; R_T: M_a_e -> M_a_c; R_AB: M_a_c -> M_b_c; R_DEAD: M_a_c -> M_dead_c; R_OUT: M_b_c -> M_b_b
    R_Biomass: M_a_c + M_b_c -> M_a_e"""


def test_subnetworks_and_their_reasons(file):
    path = file(FLUX_MODEL)
    reasons = {item.id: item.reason for item in steadystate.inspect(path).left_out if item.kind == "reaction"}
    assert reasons == {
        "R_EX_a": "exchange, demand or sink",
        "R_OUT": "exchange, demand or sink",
        "R_DEAD": "blocked",
        "R_Biomass": "biomass",
    }
    assert list(steadystate.solve(path, subnetwork="internal").fluxes) == ["R_T", "R_AB", "R_DEAD"]
    assert list(steadystate.solve(path, fix={"dead_c": 2}).fluxes) == ["R_T", "R_AB", "R_DEAD"]
    with pytest.raises(InputError, match=r"M_dead_c was left out"):
        steadystate.solve(path, set={"dead_c": 2})


def test_a_network_that_is_all_blocked_says_what_helps(file):
    with pytest.raises(InputError, match="--subnetwork internal"):
        steadystate.solve(file("species A = 1; species B = 1; r: A -> B"))


def test_placeholders_are_seeded_and_labelled(file):
    path = file(FLUX_MODEL)
    first, again, other = (steadystate.solve(path, seed=seed) for seed in (3, 3, 4))
    assert first.concentrations == again.concentrations != other.concentrations
    assert first.kinetics == "placeholder"
    assert "not a prediction" in first.warnings[0]
    ln_k = np.array(list(steadystate.solve("example:textbook").model.ln_constants.values()))
    assert -0.5 <= ln_k.min() < -0.4
    assert 0.4 < ln_k.max() <= 0.5


@pytest.fixture
def with_totals(tmp_path):
    def write(L, l0):
        """A + B = C, with kf = kr = 1."""
        savemat(tmp_path / "m.mat", {"F": [[1], [1], [0]], "R": [[0], [0], [1]], "kin": [0, 0], "L": L, "l0": l0})
        return tmp_path / "m.mat"

    return write


@pytest.mark.parametrize("unit", [1e-9, 1, 1e9])
def test_totals_alone_fix_the_state(with_totals, unit):
    a, b, c = steadystate.solve(with_totals([[1, 0, 1], [0.5, -0.5, 0]], [3 * unit, -unit])).concentrations.values()
    assert (a + c, b - a, a * b) == pytest.approx((3 * unit, 2 * unit, c), rel=1e-10, abs=0)


@pytest.mark.parametrize(
    ("L", "l0", "cause"),
    [
        ([[1, 0, 1], [1, -1, 0]], [1, 2], "No positive concentrations"),
        ([[1, 0, 1], [0, 1, 1]], [0, 2], "No positive concentrations"),
        ([[1, 0, 1], [1, 1, 1]], [1, 2], "Row 2 of L is not a conservation law"),
        ([[1, 0, 1]], [1], "2 independent rows"),
    ],
)
def test_impossible_totals(with_totals, L, l0, cause):
    with pytest.raises(InputError, match=cause):
        steadystate.solve(with_totals(L, l0))
