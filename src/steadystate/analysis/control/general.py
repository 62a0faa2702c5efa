"""A steady state of any kinetic model, to first order."""

from functools import cached_property

import numpy as np
from scipy import sparse

from steadystate.analysis.control import linear
from steadystate.analysis.control.linear import (
    Linear,
    Rows,
    Theorems,
    Undefined,
    diagonal,
    row_sizes,
    scaled_columns,
    scaled_rows,
    side_by_side,
)
from steadystate.analysis.control.question import Question
from steadystate.analysis.control.resting import Resting
from steadystate.arrays import Mask, Matrix, Vector, finite_or_zero, from_entries, from_rows, largest, to_dense
from steadystate.errors import some
from steadystate.kinetics.general.terms import starts_from_unknowns
from steadystate.results.control import Axis, Coefficients
from steadystate.results.steady import Result
from steadystate.verification.thresholds import ROUNDING_FLOOR

_SAME = 1e-6  # Slopes that agree this closely at two late moments are at rest.
_BESIDE = 1e-6  # The relative step that shows a kink. A state is located no better beside one.
_LATER = 1.618  # Another late moment, which is no whole number of periods away.

_ROUGH = "a formula has a step, a kink or an infinite slope at its value"
_RESTLESS = "a change would let an input that never rests act on the model"
_FAST = "a fast reaction has no rate to add to"


class GeneralState:
    """A variable's unit is its value, or where that is zero, the smallest value that any other has.

    The variables that are set `aside` are treated as constant.
    """

    def __init__(self, state: Result, asked: Question, resting: Resting, aside: Mask | None = None) -> None:
        self._state, self._asked, self._resting = state, asked, resting
        self._system, self._equations, self._y = resting.system, resting.equations, resting.y
        self._frozen = resting.piling
        if aside is not None:
            self._frozen = resting.piling | aside
            self._equations = resting.equations.with_frozen(np.flatnonzero(self._frozen).tolist())
        self._at = self._equations.linearise(self._y)
        self._check(aside)
        self._derivatives = found = resting.compiled.derivatives(resting.assigned, ~self._equations.structure.alive)
        self._dense = found.dense
        self._values = found.values(self._y, self._equations.p)[0]
        self._by_state = found.by_state(self._y, self._equations.p)
        self._by_constants = found.by_constants(self._y, self._equations.p)
        self._count = len(asked.activities) + len(asked.settings)
        self._of_start, of_constants = self._given_at(resting.final.time)
        by_handles = self._by_constants @ of_constants
        self._by_settings, self._by_rules = by_handles[:, : self._count], by_handles[:, self._count :]
        self._gross = abs(self._by_state) @ np.abs(self._y)
        # The flux of a fast reaction is not the value of its law.
        self._gross[found.parts.fluxes][[reaction.fast for reaction in state.model.reactions.values()]] = 0.0
        self._places = [
            {name: part.start + k for k, name in enumerate(names)}
            for part, names in zip(found.parts[2:], (state.model.reactions, state.model.species, self._system.others))
        ]
        self._chosen = [place[name] for place, names in zip(self._places, asked) for name in names]
        self._pose_equations()

    def _check(self, aside: Mask | None) -> None:
        at, rest = self._at, self._resting.final
        is_rough = at.singular_laws if aside is None else at.singular_among(self._equations.structure.alive, ~aside)
        if is_rough or at.kinks.any():
            raise Undefined("a rate law is not smooth there: it has a kink, a step or an infinite slope")
        if at.edges.any():
            raise Undefined("the state lies on the threshold of an event")
        if rest.otherwise is not None:
            other = rest.otherwise.with_frozen(self._equations.frozen).linearise(self._y).dv
            if (abs(other - at.dv) > _SAME * abs(at.dv)).sum():
                raise Undefined(
                    f"the slopes of the rates keep changing with time ({some(rest.restless) or 'an input'})"
                )
        if largest(at.imbalances) > max(ROUNDING_FLOOR, self._state.provenance["options"]["tol"]):
            raise Undefined("its balances cannot be formed in floating point, or hold only by events that keep firing")

    def _given_at(self, time: float) -> tuple[Matrix, Matrix]:
        """The derivatives of the initial state by the columns, and of the final constants by all handles."""
        start, constants = self._derivatives.given_by_settings(self._resting.settings, time)
        return start[:, : self._count], constants[:, : self._count + len(self._asked.ruled)]

    def _stored(self, matrix: Matrix) -> Matrix:
        return linear.stored(matrix, dense=self._dense)

    def _pose_equations(self) -> None:
        sizes, equations = np.abs(self._y), self._equations
        self._units = np.where(sizes > 0, sizes, sizes[sizes > 0].min() if sizes.any() else 1.0)
        self._slopes = self._in_units(self._at.dv)
        speeds = np.maximum(np.abs(self._at.v), row_sizes(self._slopes))
        basis = equations.pools.at(np.log(speeds), np.log(sizes))
        self._rows = Rows(equations.stoichiometry, self._stored(equations.N), basis)
        gross = abs(self._rows.balances) @ speeds + abs(self._rows.laws) @ self._units
        self._weights = 1 / np.where(gross > 0, gross, 1.0)
        self._balances = scaled_rows(self._rows.balances, self._weights)
        self._laws = scaled_rows(self._rows.laws, self._weights)

    def _in_units(self, by_state: Matrix) -> Matrix:
        return scaled_columns(self._stored(by_state), self._units)

    def linear(self) -> Linear:
        asked, state, parts, chosen = self._asked, self._state, self._derivatives.parts, self._chosen
        F, breaking = self._forcing()
        watched = self._watched()
        fluxes = _without_rounding([item.flux for item in state.reactions], self._gross[parts.fluxes])
        values = [state.fluxes, state.concentrations, state.values]
        sizes = _without_rounding(
            [known[name] for known, names in zip(values, asked) for name in names], self._gross[chosen]
        )
        rows = _plain([*asked.fluxes, *asked.species, *asked.variables], sizes)
        kinked = self._kinked(rows.names)
        rows.sizes[kinked] = np.nan
        columns = _plain(
            [*asked.activities, *asked.settings],
            [*(fluxes[self._places[0][name] - parts.fluxes.start] for name in asked.activities), *self._resting.values],
        )
        is_fast = np.zeros(self._count, dtype=bool)
        is_fast[: len(asked.activities)] = [state.model.reactions[name].fast for name in asked.activities]
        columns.sizes[is_fast] = 0.0
        rough = self._rough()
        undefined = self._without_derivative(rough[: self._count])
        return Linear(
            A=self._balances @ self._slopes + self._in_units(self._laws),
            F=F,
            C=self._in_units(watched @ self._by_state),
            D=watched @ self._by_settings,
            rows=rows,
            columns=columns,
            residual=self._balances @ self._at.v,
            bend=self._bend,
            elasticities=self._elasticities(rows.part(slice(len(asked.fluxes))), undefined, rough[self._count :]),
            undefined={linear.BREAKS_A_LAW: breaking, _FAST: is_fast, **undefined},
            theorems=self._theorems(watched) if self._resting.compiled.obeys_theorems else None,
            warnings=[f"There are no coefficients of {some(rows.part(kinked).names)}: {_ROUGH}."]
            if kinked.any()
            else [],
        )

    def _kinked(self, names: tuple[str, ...]) -> Mask:
        """Mark the rows that a rule sets, and whose formula has a kink or a step at this state.

        Over a step ten times as long, a smooth formula leaves its tangent a hundred times as far, and these do not.
        """
        kinked = np.array([name in self._state.model.assignment_rules for name in names], dtype=bool)
        if not kinked.any():
            return kinked
        chosen, step = self._chosen, _BESIDE * self._y * linear.uneven(len(self._y))

        def departure(move: Vector) -> Vector:
            moved = self._derivatives.values(self._y + move, self._equations.p)[0]
            return np.abs(moved - self._values - self._by_state @ move)[chosen]

        near, far = (departure(size * step) + departure(-size * step) for size in (1, 10))
        return kinked & (near > linear.ZERO_FLUX * (np.abs(self._values) + self._gross)[chosen]) & (30 * near > far)

    def reading(self, variables: Mask) -> Mask:
        """Mark the rows whose formulas have any of some variables."""
        return self._derivatives.by_state.reading(variables)[self._chosen]

    def moving(self, variables: Mask) -> Mask:
        """Mark the columns that change the start of some variables, or the rate or coefficients of what makes them."""
        found, processes = self._derivatives, self._system.structures.processes
        rates = [j for j, process in enumerate(processes) if variables[list(process.column)].any()]
        entries = (found.parts.coefficients.start + np.flatnonzero(variables[found.entries.rows])).tolist()
        starts = self._of_start[np.flatnonzero(variables)]
        return linear.used_columns(self._by_settings[rates + entries]) | linear.used_columns(starts)

    def _bend(self, u: Vector, direction: Vector) -> Vector:
        moved = self._equations.linearise(self._y + np.abs(self._y) * u).dv
        return self._balances @ ((self._in_units(moved) - self._slopes) @ direction)

    def _watched(self) -> Matrix:
        """Pick what is asked for from all values. The flux of a fast reaction is what balances the slow ones."""
        structure, parts = self._equations.structure, self._derivatives.parts
        rows = {k: {k: 1.0} for k in self._chosen}
        if structure.instant:
            N = to_dense(structure.motion)
            carried = -np.linalg.pinv(N[:, structure.instant]) @ N
            carried[:, structure.instant] = 0.0
            for j, weights in zip(structure.instant, carried):
                if (reaction := self._system.reaction_of[j]) is not None:
                    rows[parts.fluxes.start + reaction] = dict(enumerate(weights.tolist()))
        return from_rows([rows[k] for k in self._chosen], len(self._values), dense=self._dense)

    def _forcing(self) -> tuple[Matrix, Mask]:
        """F, and the columns that would break a conservation law."""
        found, alive = self._derivatives, self._equations.structure.alive
        by_rates = self._by_settings[found.parts.rates]
        F = self._balances @ by_rates - self._laws @ self._of_start
        if not len(found.entries.rows):
            return F, np.zeros(self._count, dtype=bool)
        # A process that has stopped may start, and so bring its column back into N.
        entries = self._values[found.parts.coefficients] * ~alive[found.entries.processes]
        balances, totals = self._of_new(
            from_entries(entries, *found.entries, self._equations.N.shape, dense=self._dense)
        )
        F, breaking = F + balances @ by_rates, linear.used_columns(abs(totals) @ abs(by_rates))
        if linear.has_entries(changes := self._by_settings[found.parts.coefficients]):
            by_coefficients, also_breaking = self._by_coefficients(sparse.coo_array(changes))
            F, breaking = F + by_coefficients, breaking | also_breaking
        return self._stored(F), breaking

    def _of_new(self, columns: Matrix) -> tuple[Matrix, Matrix]:
        """What slow columns that are not in N add to the balances and to the totals, in the units of the rows."""
        columns = scaled_rows(self._stored(columns), ~self._frozen * 1.0)
        if projection := self._equations.structure.projection:
            along = from_rows([projection.get(i, {}) for i in range(len(self._y))], len(self._y))  # type: ignore[misc]
            columns = linear.exact_product(self._stored(diagonal(np.ones(len(self._y))) - along.T), columns)
        balances, totals = self._rows.of_new(columns)
        return scaled_rows(balances, self._weights), scaled_rows(totals, self._weights)

    def _by_coefficients(self, changes: Matrix) -> tuple[Matrix, Mask]:
        """What settings do through N itself. `changes` has a row for each entry of N, and a column for each setting.

        The laws change with N. They stay true to y − y₀ = N ξ, and there stay as many only if dN keeps N's null space
        within N's range.
        """
        rows, processes = (places[changes.row] for places in self._derivatives.entries)
        (process, setting), pair = np.unique([processes, changes.col], axis=1, return_inverse=True)
        columns = sparse.csr_array((changes.data, (rows, pair.ravel())), shape=(len(self._y), len(process)))
        balances, totals = self._of_new(columns)

        def spread(values: Vector) -> Matrix:
            places = np.arange(len(process)), setting
            return from_entries(values[process], *places, (len(process), self._count), dense=self._dense)

        structure, rates = self._equations.structure, self._values[self._derivatives.parts.rates]
        F, breaking = balances @ spread(rates), linear.used_columns(spread(self._system.fast.astype(float)))
        if linear.has_entries(totals):
            N, trial = to_dense(structure.motion), linear.uneven(len(rates)) * (structure.alive | (rates != 0))
            lengths = np.where(structure.alive, np.linalg.norm(N, axis=0), 1.0)
            targets = np.c_[self._y - self._resting.start, N / lengths @ trial]
            extents, within = np.linalg.lstsq(N / lengths, targets)[0].T
            null = np.where(np.isclose(trial, within), 0.0, trial - within)
            F -= totals @ spread(extents / lengths)
            breaking |= linear.used_columns(linear.exact_product(totals, spread(null / lengths)))
        return F, breaking

    def _rough(self) -> Mask:
        """Mark the handles of values and rules that stand on a step or a kink."""
        resting, asked = self._resting, self._asked
        ruled = [self._state.concentrations[name] * self._per_concentration(name) for name in asked.ruled]
        sizes = np.concatenate([np.zeros(len(asked.activities)), resting.values, ruled])
        if not (asked.settings or ruled):
            return np.zeros(len(sizes), dtype=bool)
        return self._derivatives.rough(self._y, self._equations.p, resting.settings, sizes, resting.final.time)

    def _without_derivative(self, rough: Mask) -> dict[str, Mask]:
        resting, first = self._resting, len(self._asked.activities)
        if not self._asked.settings:
            return {}
        is_setting = np.arange(self._count) >= first
        found = {_ROUGH: rough & is_setting}
        if self._system.inputs:
            sizes = np.r_[np.zeros(first), resting.values]
            by_rates = self._by_constants[self._derivatives.parts.rates]
            now, later = (
                by_rates @ self._given_at(time)[1][:, : self._count]
                for time in (resting.final.time, _LATER * (resting.final.time + 1))
            )
            noise = linear.ZERO_FLUX * self._at.gross[:, None] / np.where(sizes == 0, 1.0, np.abs(sizes))
            found[_RESTLESS] = linear.used_columns(to_dense(abs(later - now) - _SAME * abs(now)) > noise)
        if history := resting.history():
            found[f"the state depends on the whole way there, because {history}"] = is_setting
        elif starts_from_unknowns(self._system):
            found["an initial value follows from the variable of an algebraic rule"] = is_setting
        return found

    def _elasticities(self, rates: Axis, undefined: dict[str, Mask], rough_rules: Mask) -> Coefficients:
        """By the species that are variables or constants, then by those that rules set, and then by the parameters."""
        asked, model, places = self._asked, self._state.model, self._chosen[: len(rates.names)]
        if not places:
            return Coefficients("elasticity", rates, _plain([], []), np.zeros((0, 0)))
        sources = {name: k for k, name in enumerate([*self._system.variables, *self._system.slots.by_name])}
        free = [name for name in asked.settings if name in model.species and name in sources]
        slopes = side_by_side(self._by_state[places], self._by_constants[places])
        by_free = to_dense(slopes[:, [sources[name] for name in free]]) * list(map(self._per_concentration, free))
        # A handle moves its species, and any other whose rule reads that one. Those are to stay where they are.
        moved = to_dense(self._by_rules[[self._places[1][name] for name in asked.ruled]])
        by_ruled = (
            to_dense(self._by_rules[places]) @ np.linalg.pinv(moved) if asked.ruled else np.zeros((len(places), 0))
        )
        by_ruled[:, rough_rules] = np.nan
        by_columns = to_dense(self._by_settings[places]).copy()
        for columns in undefined.values():
            by_columns[:, columns] = np.nan
        parameters = [
            k for k, name in enumerate(asked.settings) if name not in model.species and name not in model.compartments
        ]
        matrix = np.hstack([by_free, by_ruled, by_columns[:, len(asked.activities) :][:, parameters]])
        matrix[[model.reactions[name].fast for name in rates.names]] = np.nan
        species = [*free, *asked.ruled]
        sizes = [*(self._state.concentrations[name] for name in species), *self._resting.values[parameters]]
        return Coefficients(
            "elasticity", rates, _plain([*species, *(asked.settings[k] for k in parameters)], sizes), matrix
        )

    @cached_property
    def _volumes(self) -> dict[str, float]:
        return dict(zip(self._system.model.species, self._system.events(self._y, self._equations.p)[-1].tolist()))

    def _per_concentration(self, name: str) -> float:
        """The change of a species' variable, constant or rule for a unit of its concentration."""
        model, slot = self._system.model, self._system.slots.by_name.get(name)
        is_ruled = name in model.rate_rules or name in model.assignment_rules
        measure = slot.measure if slot else "value" if is_ruled else "amount"
        is_amount = measure == "amount" or (measure == "value" and model.species[name].symbol_is_amount)
        return self._volumes[name] if is_amount else 1.0

    def _theorems(self, watched: Matrix) -> Theorems:
        parts, structure, system = self._derivatives.parts, self._equations.structure, self._system
        reactions = len(system.model.reactions)
        # A reaction that changes no variable is no process. It gets a column after theirs.
        own = {
            reaction: j for j, reaction in enumerate(system.reaction_of) if reaction is not None and structure.alive[j]
        }
        idle = [k for k in range(reactions) if k not in own]
        own |= {k: len(system.processes) + place for place, k in enumerate(idle)}
        count, width = len(system.processes), len(system.processes) + len(idle)
        rows = np.concatenate([np.arange(count), parts.fluxes.start + np.arange(reactions)])
        columns = np.array([*range(count), *(own[k] for k in range(reactions))], dtype=np.intp)
        by_processes = from_entries(np.ones(len(rows)), rows, columns, (len(self._values), width), dense=self._dense)
        N = scaled_rows(self._stored(structure.motion), 1 / self._units)
        reach = row_sizes(N.T)
        shift = N @ (linear.uneven(len(reach)) / np.where(reach > 0, reach, 1.0))
        idle_slopes = self._in_units(self._by_state[parts.fluxes][idle])
        return Theorems(
            F=side_by_side(self._balances, self._stored(np.zeros((len(self._y), len(idle))))),
            D=watched @ by_processes,
            rates=np.concatenate([self._at.v, finite_or_zero(self._values[parts.fluxes][idle])]),
            shift=shift,
            offsets=-np.concatenate([self._slopes @ shift, idle_slopes @ shift]),
        )


def _without_rounding(values: list[float], gross: Vector) -> list[float]:
    """With 0 for those that are only what rounding leaves of the terms in their formula."""
    return np.where(np.abs(values) <= linear.ZERO_FLUX * gross, 0.0, values).tolist()


def _plain(names: list[str], values: list[float]) -> Axis:
    return Axis(tuple(names), np.zeros(len(names)), np.array(values, dtype=float))
