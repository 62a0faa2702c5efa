"""Turn any basis of conservation laws into one that a biologist can read.

Moieties such as ATP + ADP + AMP are the extreme rays of the cone of non-negative laws. The double description
method finds them in exact arithmetic. Laws with both signs remain only where the rays do not span the space.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import islice, product
from typing import NamedTuple

from steadystate.network.elimination import Row, combine

_MOST_RAYS = 300  # For one group of overlapping laws; the smallest rays are kept.
_MOST_PAIRS = 20_000  # For one species.


class _Ray(NamedTuple):
    law: Row
    support: int  # A bit for each species already made non-negative that the law contains.


def moieties(laws: Mapping[int, Row]) -> list[Row]:
    """`laws` maps a species to the one law that contains it, with a positive coefficient."""
    basis: list[Row] = []
    for group in overlapping(list(laws.values())):
        if all(value > 0 for law in group for value in law.values()):
            basis += group
        else:
            own = [next(i for i in law if i in laws) for law in group]
            basis += _independent([*sorted(_rays(group), key=len), *sorted(group, key=len)], own)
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


def _rays(laws: list[Row]) -> list[Row]:
    rays = [_Ray(law, 1 << k) for k, law in enumerate(laws)]
    most = max(_MOST_RAYS, 2 * len(laws))
    mixed = sorted({i for law in laws for i, value in law.items() if value < 0})
    for position, i in enumerate(mixed, len(laws)):
        holding = [ray for ray in rays if i in ray.law]
        below = [ray for ray in holding if ray.law[i] < 0]
        if not below:
            continue
        above = [ray for ray in holding if ray.law[i] > 0]
        supports = [ray.support for ray in rays]
        rays = [ray for ray in rays if i not in ray.law]
        rays += [_Ray(ray.law, ray.support | 1 << position) for ray in above]
        for up, down in islice(product(above, below), _MOST_PAIRS):
            joint = up.support | down.support
            if len(rays) < 2 * most and _adjacent(joint, supports):
                rays.append(_Ray(combine(up.law, -down.law[i], down.law, up.law[i]), joint))
        if len(rays) > most:
            rays = sorted(rays, key=lambda ray: len(ray.law))[:most]
    return [ray.law for ray in rays]


def _adjacent(joint: int, supports: list[int]) -> bool:
    """Two rays make a new extreme ray only if no third lies within their joint support."""
    within = (support for support in supports if support | joint == joint)
    return next(islice(within, 2, None), None) is None


def _independent(candidates: list[Row], own: list[int]) -> list[Row]:
    """The first candidates that form a basis. A law is fixed by its coefficients on the species `own`."""
    chosen: list[Row] = []
    echelon: dict[int, Row] = {}
    coordinates = set(own)
    for law in candidates:
        rest = {i: value for i, value in law.items() if i in coordinates}
        while rest and (lead := min(rest)) in echelon:
            rest = combine(rest, echelon[lead][lead], echelon[lead], -rest[lead])
        if rest:
            echelon[min(rest)] = rest
            chosen.append(law)
            if len(chosen) == len(own):
                break
    return chosen
