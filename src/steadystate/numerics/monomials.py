"""N v(y) for rates that are each a constant times a product of variables, as those of mass action are.

A rule-based network has many more reactions than distinct products. With the reactions of each product added up
beforehand, an evaluation is a few gathers and one short sparse product.
"""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np
from scipy import sparse

from steadystate import native
from steadystate.arrays import Indices, Matrix, Vector, uneven

_HIGHEST_ORDER = 4
# Multiples of the variables' usual sizes at which the rates are compared. They span what a trajectory can visit.
_PROBES = (1e-20, 1.0, 1e6)
_SAME = 1e-13  # What rounding may leave between two ways to multiply the same numbers.

Polynomial: TypeAlias = Callable[[Vector], Vector]


def as_polynomial(
    N: Matrix, rates: Callable[[Vector], Vector], slopes: Callable[[Vector], Matrix], sizes: Vector
) -> Polynomial | None:
    """None unless every rate is a monomial. They are known by their values, so they must be analytic."""
    ones = np.ones(len(sizes))
    constants = rates(ones)
    if (factors := _factors(sparse.csr_array(slopes(ones)), constants)) is None:
        return None
    for multiple in _PROBES:
        y = multiple * sizes * uneven(len(sizes))
        if not np.allclose(rates(y), constants * _products(y, factors), rtol=_SAME, atol=0):
            return None
    distinct, product_of = np.unique(factors, axis=1, return_inverse=True)
    places = np.arange(len(constants)), product_of.ravel()
    coefficients = sparse.csr_array(N @ sparse.csr_array((constants, places), (len(constants), distinct.shape[1])))
    if native.available("sparse"):
        from steadystate.native import _sparse

        return _sparse.Polynomial(coefficients.indptr, coefficients.indices, coefficients.data, distinct)
    return lambda y: coefficients @ _products(y, distinct)


def _factors(slopes: Matrix, constants: Vector) -> Indices | None:
    """Row k has the k-th variable of each rate, or the number of variables for none.

    Where all variables are 1, the slope of a monomial is its constant times an exponent.
    """
    entries = slopes.tocoo()
    with np.errstate(all="ignore"):
        exponents = np.where(entries.data == 0, 0.0, np.round(entries.data / constants[entries.row]))
    if not (np.isfinite(constants).all() and ((exponents >= 0) & (exponents <= _HIGHEST_ORDER)).all()):
        return None
    rates, variables = (np.repeat(indices, exponents.astype(int)) for indices in (entries.row, entries.col))
    turns = np.arange(len(rates)) - np.searchsorted(rates, rates)
    if (order := turns.max(initial=0) + 1) > _HIGHEST_ORDER:
        return None
    factors = np.full((order, len(constants)), slopes.shape[1])
    factors[turns, rates] = variables
    return factors


def _products(y: Vector, factors: Indices) -> Vector:
    return np.multiply.reduce(np.concatenate([y, [1.0]]).take(factors))
