"""Every Jacobian against finite differences."""

import numpy as np
import pytest
from equations import compiled
from helpers import as_model, finite_differences, random_network

import steadystate
from steadystate.engines.square_step import SquareStep
from steadystate.kinetics.mass_action.recognition import mass_action
from steadystate.network.stoichiometry import ExactAmounts
from steadystate.solving.roots.log_balances import Balancer
from steadystate.solving.roots.scaled_balances import ScaledBalances
from steadystate.solving.routes.paper import PaperMapping


@pytest.fixture(params=range(6))
def case(request):
    F, R, ln_k, c0 = random_network(request.param, spread=1 + 3 * request.param)
    return F, R, mass_action(as_model(F, R, ln_k, c0)), np.random.default_rng(request.param).normal(size=len(c0))


def test_the_papers_mapping(case):
    F, R, network, x = case
    mapping, rows = PaperMapping(network), network.structure.stoichiometry.independent
    rates = np.exp(network.ln_k + np.hstack([F, R]).T @ x)
    assert mapping.h(x)[: len(rows)] == pytest.approx(np.hstack([R - F, F - R])[rows] @ rates)
    assert np.abs(mapping.h(np.log(network.initial))[len(rows) :]).max() < 1e-14
    J = mapping.jacobian(x).toarray()
    assert finite_differences(mapping.h, x) == pytest.approx(J, abs=1e-8 * np.abs(J).max())


def test_log_balances_with_their_factors(case):
    *_, network, x = case
    balances, change = Balancer(network.structure).at(network, x, network.ln_k), np.sin(np.arange(len(network.ln_k)))
    by_x = finite_differences(lambda x: balances.residual(x, network.ln_k), x)
    by_s = finite_differences(lambda s: balances.residual(x, network.ln_k + s[0] * change), np.zeros(1))
    h, J = balances.residual(x, network.ln_k), balances.jacobian()
    assert J.toarray() == pytest.approx(by_x, abs=1e-7)
    assert balances.response(change) == pytest.approx(by_s.ravel(), abs=1e-7)
    step = SquareStep(lambda: balances.lu)
    step.update(J, h)
    assert step.solve(0.01) == pytest.approx(
        np.linalg.solve(by_x.T @ by_x + 0.01 * np.eye(len(x)), -h @ by_x), abs=1e-3
    )


def test_the_sign_of_the_determinant(case):
    *_, network, x = case
    balances = Balancer(network.structure).at(network, x, network.ln_k)
    balances.residual(x, network.ln_k)
    J, lu, generator, products = balances.jacobian().copy(), balances.lu, np.random.default_rng(0), set()
    for _ in range(30):
        J.data = generator.normal(size=J.nnz) * 10.0 ** generator.integers(-4, 1, J.nnz)
        products.add(lu.factorise(J).sign() * np.linalg.slogdet(J.toarray())[0])
    assert len(products) == 1


def test_general_laws(file):
    equations, y = compiled(
        steadystate.load(
            file("""
        compartment c = 2; species A = 1.2 in c; species B = 0.4 in c amount substance; V = -0.3; n = 2.5; u = 0
        u := tanh(V)*A; c := 2 + A0; A0 = 0.1; A0' = B - A0*A; V' = exp(-V) - piecewise(u, A > 1, 0)
        r: A -> B | A^n/(1 + A^n) - ln(1 + B)*max(A, B); s: 2 B -> A | sqrt(B)*A^V""")
        )
    )
    assert equations.linearise(y).dv == pytest.approx(finite_differences(equations.rates, y), abs=1e-8)
    for logarithmic in None, y > 0:
        balances, u = ScaledBalances(equations, y, ExactAmounts(y), logarithmic), np.full(len(y), 0.01)
        assert balances.jacobian(u) == pytest.approx(finite_differences(balances.residual, u), abs=1e-8)
