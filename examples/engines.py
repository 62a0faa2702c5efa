"""The engines on a system that has nothing to do with biology: where a circle meets an exponential."""

import numpy as np

from steadystate.engines import METHODS, find_zero


def h(x):
    return [x[0] ** 2 + x[1] ** 2 - 4, np.exp(x[0]) - x[1]]


def jacobian(x):
    return [[2 * x[0], 2 * x[1]], [np.exp(x[0]), -1]]


for method in METHODS:
    outcome = find_zero(h, jacobian, [3.0, 3.0], method)
    print(f"{method:7} x = {outcome.x.round(4)} after {outcome.iterations} iterations: {outcome.message}")
