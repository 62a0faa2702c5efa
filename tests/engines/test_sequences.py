"""The engines against a transcription of the paper's formulas for one unknown, in plain floats."""

import math
from itertools import islice

import pytest

from steadystate.engines import Parameters, iterate


def h(x):
    return math.atan(50 * x) + 0.01 * x


def slope(x):
    return 50 / (1 + 2500 * x * x) + 0.01


def damping(method, k, x, eta):
    norm_h, norm_g = abs(h(x)), abs(slope(x) * h(x))
    xi = 0.95 if 0.95**k > 1e-2 else max(0.95**k, 1e-10)
    others = {"lm-yf": norm_h**2, "lm-fy": norm_h, "levmar": norm_g}
    return others.get(method, xi * norm_h**eta + (1 - xi) * norm_g**eta)


def by_hand(method, x, steps, eta=1.2):
    """Rows of (x, μ, λ, α, D, evaluations)."""
    D, lam, evaluations, table = h(x) ** 2 / 2, 1e-2, 1, []
    for k in range(steps):
        mu, g = damping(method, k, x, eta), slope(x) * h(x)
        if method in ("lmtr", "levmar"):
            p = 0
            while True:
                used = max(1e-8, lam * mu)
                d, evaluations = -g / (slope(x) ** 2 + used), evaluations + 1
                ratio = (D - h(x + d) ** 2 / 2) / (h(x) ** 2 / 2 - (slope(x) * d + h(x)) ** 2 / 2)
                if ratio >= 1e-4:
                    break
                p += 1
                lam *= 2**p
            x, step = x + d, (used, lam, 0)
            lam *= 0.5 if ratio >= 0.9 else 1
        else:
            d, alpha, evaluations = -g / (slope(x) ** 2 + mu), 1.0, evaluations + 1
            while h(x + alpha * d) ** 2 / 2 > D + 1e-2 * alpha * g * d:
                alpha, evaluations = alpha / 2, evaluations + 1
            x, step = x + alpha * d, (mu, 0, alpha)
        D = 0.05 * h(x) ** 2 / 2 + 0.95 * D
        table.append((x, *step, D, evaluations))
    return table


def by_engine(method, x0, steps, **parameters):
    run = iterate(lambda x: [h(x[0])], lambda x: [[slope(x[0])]], [x0], method, Parameters(**parameters))
    return [
        (it.x[0], it.mu, it.lam or 0, it.alpha or 0, it.reference, it.evaluations) for it in islice(run, 1, steps + 1)
    ]


@pytest.mark.parametrize("method", ["lmtr", "lmls", "lm-yf", "lm-fy", "levmar"])
@pytest.mark.parametrize("x0", [0.04, 0.07, 0.2])
def test_mu_lambda_and_D(method, x0):
    for ours, expected in zip(by_engine(method, x0, 4), by_hand(method, x0, 4), strict=True):
        assert ours == pytest.approx(expected, rel=1e-6, abs=1e-14)


def test_the_cases_include_retries_and_backtracking():
    assert by_hand("lmtr", 0.07, 1)[0][2] >= 1e-2 * 2 * 4
    assert any(row[3] < 1 for x0 in (0.04, 0.07, 0.2) for row in by_hand("lm-fy", x0, 4) + by_hand("lmls", x0, 4))


def test_xi_falls_after_ninety_steps():
    for ours, expected in zip(by_engine("lmls", 30.0, 120, eta=0.8), by_hand("lmls", 30.0, 120, eta=0.8), strict=True):
        assert ours == pytest.approx(expected, rel=1e-6)


def test_first_step_by_mental_arithmetic():
    """h = 2x from x = 1: ‖h‖ = 2, ‖g‖ = 4, and with η = 1, μ = 0.95·2 + 0.05·4."""
    _, step = islice(iterate(lambda x: 2 * x, lambda x: [[2.0]], [1.0], "lmls", Parameters(eta=1)), 2)
    assert step.mu == pytest.approx(2.1)
    assert step.x[0] == pytest.approx(1 - 4 / 6.1)
    assert step.reference == pytest.approx(0.95 * 2 + 0.05 * 2 * (2.1 / 6.1) ** 2)
