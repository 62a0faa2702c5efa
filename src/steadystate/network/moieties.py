"""Turn a basis of conservation laws into one that a biologist can read: ATP + ADP + AMP, not ATP − Pi + ….

Laws are only ever added to one another, in integers, so the result is an exact basis of the same space. A law keeps
both signs where no non-negative one can take its place.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from fractions import Fraction

import numpy as np

from steadystate.arrays import Vector, from_rows
from steadystate.numerics.elimination import Row, combine, lowest_terms, null_space

_SMALL = 200  # The most species in a law that simple additions are tried on.


def moieties(laws: Mapping[int, Row]) -> list[Row]:
    """`laws` maps a species to the one law that contains it, with a positive coefficient."""
    basis: list[Row] = []
    for group in overlapping(list(laws.values())):
        readable = _by_addition(group)
        if len(group) > 1 and any(map(_negatives, readable)):
            readable = _by_programming(readable, {i: laws[i] for law in group for i in law if i in laws})
        basis += readable
    return sorted((dict(sorted(law.items())) for law in basis), key=lambda law: (len(law), list(law)))


def overlapping(laws: list[Row]) -> Iterator[list[Row]]:
    """Split laws into groups that share no species."""
    laws_of: defaultdict[int, list[int]] = defaultdict(list)
    for k, law in enumerate(laws):
        for i in law:
            laws_of[i].append(k)
    seen: set[int] = set()
    for first in range(len(laws)):
        if first in seen:
            continue
        seen.add(first)
        group = [first]
        for k in group:
            for i in laws[k]:
                fresh = [other for other in laws_of.pop(i, ()) if other not in seen]
                seen.update(fresh)
                group += fresh
        yield [laws[k] for k in group]


def _negatives(law: Row) -> set[int]:
    return {i for i, value in law.items() if value < 0}


def _by_addition(laws: list[Row]) -> list[Row]:
    """Add to a small law any other that leaves it fewer negative coefficients. This settles most small networks."""
    laws = sorted(laws, key=len)
    small = [k for k, law in enumerate(laws) if len(law) <= _SMALL]
    improved = True
    while improved:
        improved = False
        for k in small:
            negatives = _negatives(laws[k])
            for other in [laws[j] for j in small if j != k] if negatives else ():
                if shared := [i for i in negatives & other.keys() if other[i] > 0]:
                    i = max(shared, key=lambda i: -laws[k][i] / other[i])
                    lifted = combine(laws[k], other[i], other, -laws[k][i])
                    if len(_negatives(lifted)) < len(negatives):
                        laws[k], negatives, improved = lifted, _negatives(lifted), True
    whole = [law for law in laws if not _negatives(law)]
    for k in range(len(whole)):
        for part in whole[:k] + whole[k + 1 :]:
            if part.keys() <= whole[k].keys():  # Take out a law that lies within this one.
                i = min(part, key=lambda i: Fraction(whole[k][i], part[i]))
                whole[k] = combine(whole[k], part[i], part, -whole[k][i])
    return whole + [law for law in laws if _negatives(law)]


def _by_programming(basis: list[Row], generators: dict[int, Row]) -> list[Row]:
    """Exchange each law of both signs for the smallest non-negative law that the others do not span.

    A law is fixed by its coefficients on the species that key the generators; those are the programme's unknowns.
    """
    from scipy.optimize import linprog

    species = {i: k for k, i in enumerate({i for law in generators.values() for i in law})}
    unit = from_rows(
        [{species[i]: v / law[own] for i, v in law.items()} for own, law in generators.items()], len(species)
    )
    sizes, constraints = unit.sum(axis=1), -unit.T.tocsr()[np.unique(unit.indices[unit.data < 0])]

    def coordinates(law: Row) -> Vector:
        top = max(abs(law.get(own, 0)) for own in generators)
        return np.array([law.get(own, 0) / top for own in generators])

    inverse = np.linalg.inv([coordinates(law) for law in basis])
    for k in [k for k, law in enumerate(basis) if _negatives(law)]:
        across = inverse[:, k] / np.abs(inverse[:, k]).max()  # Zero on every other law of the basis.
        for sign in 1, -1:
            programme = linprog(sizes, constraints, np.zeros(constraints.shape[0]), [sign * across], [1.0])
            if programme.success and (law := _exact(programme.x, generators)):
                in_basis = coordinates(law) @ inverse
                if abs(in_basis[k]) > 1e-7 * np.abs(in_basis).max():
                    basis[k], pivot = law, inverse[:, k] / in_basis[k]
                    inverse -= np.outer(pivot, in_basis)
                    inverse[:, k] = pivot
                    break
    return basis


def _exact(weights: Vector, generators: dict[int, Row]) -> Row | None:
    """The integer law that a programme's rounded weights stand for: the one that lacks the same species."""
    used = [
        (law, weight / law[own])
        for (own, law), weight in zip(generators.items(), weights)
        if weight > 1e-12 * weights.max()
    ]
    parts: defaultdict[int, Row] = defaultdict(dict)
    for k, (law, _) in enumerate(used):
        for i, value in law.items():
            parts[i][k] = value
    terms = {i: [value * used[k][1] for k, value in part.items()] for i, part in parts.items()}
    lacking = [parts[i] for i, values in terms.items() if abs(sum(values)) < 1e-9 * max(values)]
    solutions = list(null_space(lacking, len(used)).values())
    if len(solutions) != 1:
        return None
    law = lowest_terms(
        {i: sum(solutions[0].get(k, 0) * value for k, value in part.items()) for i, part in parts.items()}
    )
    return None if _negatives(law) else law
