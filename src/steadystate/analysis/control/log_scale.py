"""A positive steady state of a table of mass-action constants, to first order.

Every entry is a ratio that is formed from logarithms, so concentrations may lie far outside the range of a float.
A reaction's unit is the faster of its two directions.
"""

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from steadystate.analysis.control import linear
from steadystate.analysis.control.linear import Linear, Rows, Theorems, diagonal, row_maxima
from steadystate.analysis.control.question import Question
from steadystate.arrays import Indices, Matrix, Vector, from_rows
from steadystate.kinetics.mass_action.network import MassAction
from steadystate.network.factors import DIRECTIONS
from steadystate.network.model import Model
from steadystate.network.pools import Pools
from steadystate.results.control import Axis, Coefficients
from steadystate.results.steady import Result


def is_plain_table(state: Result) -> bool:
    """Whether the constants, the concentrations and the sizes are all there is to the model, and none is zero."""
    model = state.model
    if model.ln_constants is None or model.assignment_rules or model.initial_assignments or model.unscaled_constants:
        return False
    if any(
        item.symbol_is_amount or item.initial_is_amount or item.conversion_factor for item in model.species.values()
    ):
        return False
    sides = (side for reaction in model.reactions.values() for side in (reaction.reactants, reaction.products))
    if model.parameters and any(isinstance(order, str | tuple) for side in sides for order in side.values()):
        return False
    return all(item.ln_concentration is not None for item in state.species)


def _scaled(matrix: Matrix, ln_rows: Vector, ln_columns: Vector) -> Matrix:
    """Each entry times the unit of its column, over that of its row."""
    scaled = sparse.csr_array(matrix, copy=True)
    scaled.data *= np.exp(ln_columns[scaled.indices] - np.repeat(ln_rows, np.diff(scaled.indptr)))
    return scaled


def _ln_largest(matrix: Matrix, ln_columns: Vector) -> Vector:
    return row_maxima(matrix, np.log(np.abs(matrix.data)) + ln_columns[matrix.indices], -np.inf)


def _places(names: Sequence[str], among: Sequence[str]) -> Indices:
    index = {name: k for k, name in enumerate(among)}
    return np.array([index[name] for name in names], dtype=np.intp)


class LogScaleState:
    """The species are those of the network, and after them the held ones."""

    def __init__(self, state: Result, network: MassAction, pools: Pools) -> None:
        self._model, self._network, structure = state.model, network, network.structure
        held = [name for name, item in state.model.species.items() if item.held]
        self._species, self._size = [*structure.species, *held], len(structure.species)
        known = {item.id: item.ln_concentration for item in state.species}
        self._x = np.array([known[name] for name in self._species], dtype=float)
        self._orders = sparse.hstack([structure.orders, _held_orders(state.model, held)], format="csr")
        self._ln_amounts = self._x[: self._size] + np.log(network.volumes)
        self._ln_rates = network.ln_rates(self._x[: self._size]).reshape(2, -1)
        self._pose_equations(pools)
        # Each direction in its reaction's unit, with its sign.
        self._shares = np.exp(self._ln_rates - self._ln_units) * [[1], [-1]]
        net = self._shares.sum(axis=0)
        self._net, self._fluxes = net, np.where(np.abs(net) > linear.ZERO_FLUX, net, 0.0)
        self._netting = sparse.hstack([diagonal(shares) for shares in self._shares], format="csr")
        self._slopes = self._netting @ self._orders

    def _pose_equations(self, pools: Pools) -> None:
        structure = self._network.structure
        ln_units = self._ln_rates.max(axis=0)
        rows = Rows(structure.stoichiometry, structure.N, pools.at(ln_units, self._ln_amounts))
        balances = rows.balances
        self._ln_sizes = np.maximum(_ln_largest(balances, ln_units), _ln_largest(rows.laws, self._ln_amounts))
        self._breaking = np.zeros(len(ln_units), dtype=bool)
        if structure.stopped:  # Their unit is the turnover of the slowest balance that they would disturb.
            stopped = (ln_units == -np.inf) * 1.0
            pushes, totals = rows.of_new((structure.R - structure.F) @ diagonal(stopped))
            balances, self._breaking = balances + pushes, linear.used_columns(totals)
            slowest = -_ln_largest(sparse.csr_array(pushes.T), -self._ln_sizes)
            ln_units = np.where(stopped, np.nan_to_num(slowest, posinf=0.0), ln_units)
        self._ln_units, self._laws = ln_units, rows.laws
        self._balances = _scaled(balances, self._ln_sizes, ln_units)
        self._totals = _scaled(rows.laws, self._ln_sizes, self._ln_amounts)

    def linear(self, asked: Question) -> Linear:
        reactions, size = self._network.structure.reactions, self._size
        fluxes, species = _places(asked.fluxes, reactions), _places(asked.species, self._species)
        activities = _places(asked.activities, reactions)
        settings, by_rates, by_species, by_totals = self._by_settings(asked.settings)
        every_rate, every_species = diagonal(np.ones(len(reactions))), diagonal(np.ones(len(self._species)))
        added = sparse.hstack([every_rate[activities].T, by_rates + self._slopes @ by_species], format="csr")
        held = sparse.hstack([sparse.csr_array((len(species), len(activities))), by_species[species]])
        slopes = self._slopes[:, :size]
        watched = sparse.vstack([every_rate[fluxes], sparse.csr_array((len(species), len(reactions)))], format="csr")
        rates = Axis(tuple(reactions), self._ln_units, self._fluxes)
        levels = Axis(tuple(self._species), self._x, np.ones(len(self._x)))
        effectors = _places([name for name in asked.settings if name in self._model.species], self._species)
        others = self._model.species.keys() | self._model.compartments.keys()
        parameters = np.array([k for k, name in enumerate(asked.settings) if name not in others], dtype=np.intp)
        elasticities = sparse.hstack([self._slopes[fluxes][:, effectors], by_rates[fluxes][:, parameters]]).toarray()
        causes = _joined(levels.part(effectors), settings.part(parameters))
        return Linear(
            A=self._balances @ slopes + self._totals,
            F=self._balances @ added + sparse.hstack([sparse.csr_array((size, len(activities))), by_totals]),
            C=sparse.vstack([slopes[fluxes], every_species[species][:, :size]], format="csr"),
            D=sparse.vstack([added[fluxes], held], format="csr"),
            rows=_joined(rates.part(fluxes), levels.part(species)),
            columns=_joined(rates.part(activities), settings),
            residual=self._balances @ self._net,
            bend=self._bend,
            elasticities=Coefficients("elasticity", rates.part(fluxes), causes, elasticities),
            undefined={linear.BREAKS_A_LAW: self._breaking @ abs(added) > 0},
            theorems=Theorems(self._balances, watched, self._net, shift := self._shift(), -(slopes @ shift)),
        )

    def _bend(self, u: Vector, direction: Vector) -> Vector:
        orders = self._network.structure.orders
        return self._balances @ (self._netting @ ((orders @ u) * (orders @ direction))) + self._totals @ (u * direction)

    def _shift(self) -> Vector:
        """Each reaction runs for as long as changes the scarcest of its species by about its own amount."""
        N = self._network.structure.N
        ln_extents = -_ln_largest(sparse.csr_array(N.T), -self._ln_amounts)
        return _scaled(N, self._ln_amounts, np.nan_to_num(ln_extents, posinf=0.0)) @ linear.uneven(N.shape[1])

    def _by_settings(self, names: list[str]) -> tuple[Axis, Matrix, Matrix, Matrix]:
        """The settings, and what a unit of each adds to the rates, to the held species and to the laws' rows."""
        model, network, size, reactions = self._model, self._network, self._size, self._network.structure.reactions
        constants = [f"{name}.{direction}" for direction in DIRECTIONS for name in reactions]
        compartments = list(model.compartments)
        # Each kind has a block of columns, and a parameter, which no law uses any more, an empty one.
        every = [*model.parameters, *compartments, *self._species, *constants]
        chosen = diagonal(np.ones(len(every)))[_places(names, every)].T.tocsr()
        ends = np.cumsum([len(model.parameters), len(compartments), size, len(self._species) - size]).tolist()
        of_sizes, of_starts, of_held, of_constants = (chosen[a:b] for a, b in zip(ends, [*ends[1:], None]))

        # A constant's unit is the one at which its direction would run at the reaction's unit.
        ln_constants = np.tile(self._ln_units, 2) - self._orders @ self._x
        by_rates = of_constants[: len(reactions)] - of_constants[len(reactions) :]
        # The unit of an initial value of zero is one that changes its laws by no more than their size.
        ln_volumes, is_present = np.log(network.volumes), network.initial > 0
        ln_reach = -_ln_largest(sparse.csr_array(self._laws.T), -self._ln_sizes) - ln_volumes
        ln_starts = np.where(is_present, np.log(network.initial), np.minimum(ln_reach, 0))
        by_starts = -_scaled(self._laws, self._ln_sizes, ln_starts + ln_volumes) @ of_starts
        homes = np.array([model.species[name].compartment for name in self._species[:size]])
        gained = (np.exp(self._x[:size]) - network.initial) * network.volumes
        totals = self._laws @ sparse.csr_array((homes[:, None] == np.array(compartments, dtype=str)) * gained[:, None])
        by_sizes = _scaled(totals, self._ln_sizes, np.zeros(len(compartments))) @ of_sizes

        ln_sizes = np.log([volume or 1.0 for volume in model.compartments.values()])
        ln_units = np.r_[np.zeros(ends[0]), ln_sizes, ln_starts, self._x[size:], ln_constants]
        sizes = np.r_[np.ones(ends[1]), is_present, np.ones(ends[3] - ends[2]), np.abs(self._shares).ravel()]
        by_species = sparse.vstack([sparse.csr_array((size, len(names))), of_held], format="csr")
        return Axis(tuple(names), ln_units @ chosen, sizes @ chosen), by_rates, by_species, by_starts + by_sizes


def _held_orders(model: Model, held: list[str]) -> Matrix:
    if not held:
        return sparse.csr_array((2 * len(model.reactions), 0))
    index, reactions = {name: i for i, name in enumerate(held)}, model.reactions.values()
    sides = [*(reaction.reactants for reaction in reactions), *(reaction.products for reaction in reactions)]
    orders = [{index[name]: order for name, order in side.items() if name in index} for side in sides]
    return from_rows(orders, len(held))  # type: ignore[arg-type]


def _joined(first: Axis, second: Axis) -> Axis:
    return Axis(first.names + second.names, np.r_[first.ln_units, second.ln_units], np.r_[first.sizes, second.sizes])
