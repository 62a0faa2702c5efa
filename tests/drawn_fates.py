"""Drawn networks of three to ten variables, against close integration of their logarithms.

As a script it takes a first and a last seed, and counts the outcomes.
"""

import sys
from collections import Counter

import numpy as np
from sbml_text import sbml
from scipy.integrate import solve_ivp

import steadystate


def circuit(random, size):
    """Genes that each obey two others, with slow and fast ones among them. Many oscillate or have several states."""
    speeds, gains = 10 ** random.uniform(-2, 0.5, size), random.uniform(2, 12, size)
    first, second = (np.arange(size) - 1) % size, random.integers(size, size=size)
    hill = random.choice([-4, -4, -3, 3], size), random.choice([-2, 0, 2, 4], size)
    control = [f"(1 + x{first[i]}^({-hill[0][i]}))/(1 + x{second[i]}^({-hill[1][i]}))" for i in range(size)]
    laws = [f"{speeds[i]:.17g}*(0.02 + {gains[i]:.17g}/{control[i]} - x{i})" for i in range(size)]
    return laws, lambda x: speeds * ((0.02 + gains / (1 + x[first] ** -hill[0]) / (1 + x[second] ** -hill[1])) / x - 1)


def community(random, size):
    """Species that compete and prey on each other. They fall to traces, and invade when others have changed."""
    speeds, growth = 10 ** random.uniform(-2, 0.5, size), random.uniform(-0.3, 1, size)
    effects = random.normal(-0.6, 0.8, (size, size)) * (random.random((size, size)) < 0.6)
    np.fill_diagonal(effects, -1 - np.maximum(effects, 0).sum(axis=1))
    sums = ["".join(f" + ({value:.17g})*x{k}" for k, value in enumerate(row) if value) for row in effects]
    laws = [f"{speeds[i]:.17g}*x{i}*({growth[i]:.17g}{sums[i]})" for i in range(size)]
    return laws, lambda x: speeds * (growth + effects @ x)


def reference(relative_change, start, tolerance, horizon=3e4):
    """The state at which the model settles, or None."""
    times = np.linspace(0, horizon, 61)
    with np.errstate(all="ignore"):
        way = solve_ivp(
            lambda _, u: relative_change(np.exp(u)),
            times[[0, -1]],
            np.log(start),
            "LSODA",
            times,
            rtol=tolerance,
            atol=tolerance,
        )
    end = np.exp(way.y[:, -1])
    is_at_rest = np.ptp(np.exp(way.y[:, -12:]), axis=1).max() < 1e-7 and (relative_change(end) < 1e-7).all()
    return end if way.success and is_at_rest else None


def outcome(seed):
    random = np.random.default_rng(seed)
    size = int(random.integers(3, 11))
    laws, relative_change = (circuit, community)[seed % 2](random, size)
    start = 10 ** random.uniform(-2, 0.7, size)
    text = "; ".join(f"species x{i} = {start[i]:.17g}; r{i}: -> x{i} | {law}" for i, law in enumerate(laws))
    result = steadystate.solve(sbml(text), time_limit=10)
    if result.reached_by != "integration":
        claims_motion = (
            result.status in ("unbounded", "undefined", "oscillating") or "does not settle" in result.message
        )
        is_false = claims_motion and all(reference(relative_change, start, each) is not None for each in (1e-8, 1e-10))
        return "false" if is_false else "keeps moving" if claims_motion else "not known"
    if (end := reference(relative_change, start, 1e-10, horizon=1e7)) is None:
        return "the reference does not settle"
    return "right" if np.allclose(list(result.concentrations.values()), end, rtol=1e-4, atol=1e-6) else "false"


if __name__ == "__main__":
    outcomes = {seed: outcome(seed) for seed in range(int(sys.argv[1]), int(sys.argv[2]) + 1)}
    print(dict(Counter(outcomes.values())))
    print({seed: found for seed, found in outcomes.items() if found not in ("right", "keeps moving")})
