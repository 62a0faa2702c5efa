"""The sparse test of decay, and the bounds on eigenvalues, against spectra that are known."""

from collections import Counter

import numpy as np
import pytest
from large_models import as_sbml, brusselator, web
from scipy import sparse

import steadystate
from steadystate.numerics.decay import Pencil, decay
from steadystate.numerics.eigenvalues import spectrum
from steadystate.verification import stability


def pencil(A, uncertainty=1e-14):
    A, identity = sparse.csr_array(A), sparse.eye_array(len(A), format="csr")
    return Pencil(identity, np.ones(A.shape[0], dtype=bool), identity, A, uncertainty * abs(A))


def with_pair(seed, real, imaginary, size=120):
    """Block triangular, shuffled and badly scaled. Beside the given pair, its eigenvalues lie from −1e-3 to −1e3."""
    generator = np.random.default_rng(seed)
    rates = 10 ** generator.uniform(-3, 3, size)
    links = generator.standard_normal((size, size)) * (generator.random((size, size)) < 2 / size)
    A = np.tril(links, -1) * rates[:, None] - np.diag(rates)
    A[60:62, 60:62] = [[real, imaginary], [-imaginary, real]]
    order, scale = generator.permutation(size), 10 ** generator.uniform(-3, 3, size)
    return (A * scale / scale[:, None])[np.ix_(order, order)]


def test_no_growing_mode_is_missed_wherever_it_hides():
    outcomes = Counter()
    for seed in range(40):
        generator = np.random.default_rng(seed)
        modulus, damping = 10 ** generator.uniform(-3, 4), 10 ** generator.uniform(-6, 0)
        real = (1 if seed % 2 else -1) * damping * modulus
        found = decay(pencil(with_pair(seed, real, modulus * (seed % 4 < 2))))
        grows = found is not None and found.located.growing.any()
        claim = True if found and found.decays else False if grows else None
        assert claim in (None, real < 0), seed
        if grows:
            assert found.located.values[-1].real == pytest.approx(real, rel=1e-4)
        outcomes[claim] += 1
    assert outcomes[None] <= 2


@pytest.mark.parametrize(("real", "uncertainty"), [(0, 1e-14), (-1e-20, 1e-14), (-1e-3, 1e-2)])
def test_a_sign_within_the_error_is_not_claimed(real, uncertainty):
    found = decay(pencil(with_pair(0, real, 50.0), uncertainty))
    assert not found.decays
    assert not found.located.growing.any()


def test_a_cluster_of_zeros_is_not_taken_to_grow():
    for seed in range(30):
        generator = np.random.default_rng(seed)
        basis = generator.standard_normal((40, 40)) * 10 ** generator.uniform(-2, 2, 40)
        A = basis @ (np.diag(np.r_[np.zeros(25), -np.ones(15)]) + np.eye(40, k=1) * (seed % 2)) @ np.linalg.inv(basis)
        assert not spectrum(A, 1e-11 * np.abs(A)).growing.any()


@pytest.mark.parametrize(("b", "stable"), [(1.999, True), (2.001, False)])
def test_a_hopf_point_beside_a_large_network(file, monkeypatch, b, stable):
    monkeypatch.setattr(stability, "MOST_VARIABLES", 0)  # So that the dense eigenvalues cannot step in.
    initial, reactions, _ = web(700, decades=4)
    start, oscillator = brusselator(b)
    model = file(as_sbml(dict.fromkeys(initial, 1) | start, reactions + oscillator))
    result = steadystate.solve(model, strategy="direct")
    assert result.stable is stable
    assert result.eigenvalues[0] == pytest.approx(max(np.roots([1, 2 - b, 1]), key=np.imag), rel=1e-7)


def test_too_large_a_model_that_stays_undecided_says_why(file, monkeypatch):
    monkeypatch.setattr(stability, "MOST_VARIABLES", 0)
    initial, reactions, _ = web(700)
    start, oscillator = brusselator(2)
    result = steadystate.solve(
        file(as_sbml(dict.fromkeys(initial, 1) | start, reactions + oscillator)), strategy="direct"
    )
    assert (result.converged, result.stable) == (True, None)
    assert "within its error bound" in result.why_undecided
