"""The one loop behind all five methods: a damping rule paired with an acceptance rule."""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from steadystate.arrays import Matrix, Vector
from steadystate.engines import damping
from steadystate.engines.acceptance import Accepted, Linearised, LineSearch, Point, TrustRegion
from steadystate.engines.linear import LinearStep, linear_step
from steadystate.engines.parameters import Parameters
from steadystate.errors import InputError

Residual: TypeAlias = Callable[[Vector], ArrayLike]
Jacobian: TypeAlias = Callable[[Vector], Matrix]

METHODS: dict[str, tuple[damping.Damping, type[LineSearch | TrustRegion]]] = {
    "lmtr": (damping.adaptive, TrustRegion),
    "lmls": (damping.adaptive, LineSearch),
    "lm-yf": (damping.yamashita_fukushima, LineSearch),
    "lm-fy": (damping.fan_yuan, LineSearch),
    "levmar": (damping.gradient_norm, TrustRegion),
}


class Iterate(NamedTuple):
    """The point x_k, with D_k, and the μ, λ and α of the step that led to it."""

    k: int
    x: Vector
    h: Vector
    norm_h: float
    norm_g: float
    reference: float
    mu: float | None
    lam: float | None
    alpha: float | None
    evaluations: int


def iterate(
    h: Residual,
    jacobian: Jacobian,
    x0: ArrayLike,
    method: str = "lmtr",
    parameters: Parameters | None = None,
    linear: LinearStep | None = None,
) -> Iterator[Iterate]:
    """Yield x_0, x_1, … until no step is acceptable. The caller decides when to stop sooner.

    `jacobian` is only ever called at the point where `h` was last evaluated. Passing the same `linear` to several
    runs lets them share the analysis of a sparse pattern.
    """
    if method not in METHODS:
        raise InputError(f"The method must be one of {', '.join(METHODS)}, not {method!r}.")
    parameters = parameters or Parameters()
    damp, acceptance = METHODS[method]
    rule = acceptance(parameters)
    evaluations = 0

    def evaluate(x: Vector) -> Point:
        nonlocal evaluations
        evaluations += 1
        try:
            value = np.array(h(x), dtype=float, ndmin=1)
        except OverflowError:
            return Point(x, np.array([math.inf]), math.inf)
        psi = float(value @ value) / 2
        return Point(x, value, psi if math.isfinite(psi) else math.inf)

    with np.errstate(all="ignore"):
        point = evaluate(np.array(x0, dtype=float, ndmin=1))
    step: Accepted | None = None
    reference, k = point.psi, 0
    while True:
        with np.errstate(all="ignore"):
            J = _as_matrix(jacobian(point.x), point) if point.psi < math.inf else None
            g = np.array([math.nan]) if J is None else J.T @ point.h
            norm_h, norm_g = math.sqrt(2 * point.psi), float(np.linalg.norm(g))
        mu, lam, alpha = (None, None, None) if step is None else step[1:]
        yield Iterate(k, point.x, point.h, norm_h, norm_g, reference, mu, lam, alpha, evaluations)
        if not 0 < norm_g < math.inf:
            return
        with np.errstate(all="ignore"):
            linear = linear or linear_step(J)
            linear.update(J, point.h)
            at = Linearised(point, J, g, linear, evaluate)
            step = rule.advance(at, damp(k, norm_h, norm_g, parameters.eta), reference)
        if step is None:
            return
        point, k = step.point, k + 1
        reference = (1 - parameters.theta) * point.psi + parameters.theta * reference


def _as_matrix(J: Matrix, point: Point) -> Matrix:
    matrix = J if hasattr(J, "tocsc") else np.array(J, dtype=float, ndmin=2)
    if matrix.shape != (len(point.h), len(point.x)):
        raise InputError(f"The Jacobian is {matrix.shape}, but h maps {len(point.x)} values to {len(point.h)}.")
    return matrix
