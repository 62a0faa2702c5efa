"""The reversible core of a mass-action network: what can be solved in log scale.

Such a network has a positive steady state for any totals that a positive point has.
"""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from steadystate import deadline
from steadystate.arrays import Indices, Mask, Vector
from steadystate.kinetics.mass_action.network import MassAction, Sides, Structure

_MANY = 1000  # Directions. Pairing them then takes a noticeable time.
_EXACT_SUMS = 2**26  # Two whole numbers below this have a product that a float holds exactly.


@dataclass(frozen=True)
class Core:
    network: MassAction
    species: Indices  # Where its species stand in the whole network. The others stay at zero.
    size: int

    def embed(self, x: Vector) -> Vector:
        whole = np.full(self.size, -np.inf)
        whole[self.species] = x
        return whole


def reversible_core(network: MassAction) -> Core | None:
    """Drop what can never run, and pair each direction with its opposite. None if some direction has none."""
    structure, size = network.structure, len(network.initial)
    if network.running().all() and network.initial.all():
        return Core(network, np.arange(size), size)
    present, live = _reachable(network)
    if len(live) > _MANY and _plainly_one_way(network, live):
        return None
    position = {i: k for k, i in enumerate(np.flatnonzero(present).tolist())}
    n = len(structure.sides)
    constants: defaultdict[tuple[frozenset[tuple[int, float]], ...], float] = defaultdict(lambda: -np.inf)
    names = {}
    for j in np.flatnonzero(live).tolist():
        sides = structure.sides[j % n][:: 1 if j < n else -1]
        key = tuple(frozenset((position[i], value) for i, value in side.items()) for side in sides)
        if key[0] != key[1]:
            constants[key] = np.logaddexp(constants[key], network.ln_k[j])
            if key[::-1] not in names:
                names[key] = structure.reactions[j % n]
    if any(key[::-1] not in constants for key in names):
        return None
    paired = Structure(
        [structure.species[i] for i in position],
        list(names.values()),
        [Sides(dict(sorted(reactants)), dict(sorted(products))) for reactants, products in names],
    )
    ln_k = np.array([constants[key] for key in names] + [constants[key[::-1]] for key in names])
    core = MassAction(paired, ln_k, network.volumes[present], network.initial[present])
    return Core(core, np.flatnonzero(present), size)


def running_part(network: MassAction) -> Core:
    """Without the species that are never made, and the directions that can never run."""
    structure, size = network.structure, len(network.initial)
    present, live = _reachable(network)
    if present.all():
        return Core(network, np.arange(size), size)
    position = {i: k for k, i in enumerate(np.flatnonzero(present).tolist())}
    kept = np.flatnonzero(live.reshape(2, -1).any(axis=0)).tolist()
    sides = [Sides(*({position[i]: value for i, value in side.items()} for side in structure.sides[j])) for j in kept]
    part = Structure([structure.species[i] for i in position], [structure.reactions[j] for j in kept], sides)
    ln_k = np.where(live, network.ln_k, -np.inf).reshape(2, -1)[:, kept].ravel()
    core = MassAction(part, ln_k, network.volumes[present], network.initial[present])
    return Core(core, np.flatnonzero(present), size)


def _plainly_one_way(network: MassAction, live: Mask) -> bool:
    """A quick look for a direction without an opposite, in which each side is stood for by one exact number."""
    orders = network.structure.orders
    if (orders.data != np.round(orders.data)).any() or orders.data.sum() > _EXACT_SUMS:
        return False
    used = orders @ np.random.default_rng(0).integers(_EXACT_SUMS, size=orders.shape[1])
    made = np.roll(used, len(used) // 2)
    return not np.isin((used + 1j * made)[live], (made + 1j * used)[live]).all()


def _reachable(network: MassAction) -> tuple[Mask, Mask]:
    """The species that are present or can be made, and the directions that can run."""
    if network.initial.all():
        return network.initial > 0, network.running()
    used = network.structure.orders
    made = used[np.roll(np.arange(used.shape[0]), used.shape[0] // 2)]  # A direction makes what its opposite uses.
    present = network.initial != 0
    while True:
        deadline.check()
        live = network.running() & (used @ ~present == 0)
        if ((wider := present | (live @ made > 0)) == present).all():
            return present, live
        present = wider


def interior_point(network: MassAction) -> Vector:
    """Positive concentrations with the initial totals, for a reversible network whose species can all be made.

    Round by round, the directions that make a missing species use up to half of what is present.
    """
    N = network.structure.N
    amounts = network.initial * network.volumes
    if amounts.all():
        return network.initial
    from scipy.sparse import hstack

    change = hstack([N, -N], format="csc")
    used, made = (-change).maximum(0), change.maximum(0)
    typical = amounts.max() or 1.0
    while not amounts.all():
        missing = amounts == 0
        firing = (network.structure.orders @ missing == 0) & (missing @ made > 0)
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            scarcity = (used > 0).multiply(np.nan_to_num(2 * (used @ firing) / amounts, posinf=0)[:, None])
        extents = firing / np.maximum(scarcity.max(axis=0).toarray().ravel(), 1 / typical)
        amounts = amounts + change @ extents
        if (missing == (amounts == 0)).all():
            amounts[missing] = np.finfo(float).tiny  # Underflow: too little to change any total.
    return amounts / network.volumes
