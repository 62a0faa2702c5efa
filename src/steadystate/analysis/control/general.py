"""A steady state of any kinetic model, to first order."""

import numpy as np
from scipy import sparse

from steadystate.analysis.control import linear
from steadystate.analysis.control.linear import Linear, Rows, Theorems, Undefined, diagonal, row_maxima
from steadystate.analysis.control.question import Question
from steadystate.analysis.control.resting import Resting
from steadystate.arrays import Mask, Matrix, Vector, from_rows, largest, to_dense
from steadystate.errors import some
from steadystate.kinetics.general.sensitivities import Sensitivities
from steadystate.kinetics.general.terms import starts_from_unknowns
from steadystate.network.model import Model
from steadystate.network.pools import Pools
from steadystate.network.support import users
from steadystate.network.variation import identifiers
from steadystate.results.control import Axis, Coefficients
from steadystate.results.steady import Result
from steadystate.verification.thresholds import ROUNDING_FLOOR

_SAME = 1e-6  # Slopes that agree this closely at two late moments are at rest.
_LATER = 1.618  # Another late moment, which is no whole number of periods away.

_ROUGH = "a formula has a step, a kink or an infinite slope at its value"
_RESTLESS = "a change would let an input that never rests act on the model"
_FAST = "a fast reaction has no rate to add to"


class GeneralState:
    """A variable's unit is its value, or where that is zero, the smallest value that any other has."""

    def __init__(self, state: Result, asked: Question) -> None:
        self._state, self._asked = state, asked
        self._resting = resting = Resting(state, asked.activities, asked.settings)
        self._system, self._equations, self._y = resting.system, resting.equations, resting.y
        self._at = self._equations.linearise(self._y)
        self._check()
        self._derivatives = found = Sensitivities(self._system, resting.assigned, ~self._equations.structure.alive)
        self._values = found.values(self._y, self._equations.p)[0]
        self._by_state = found.by_state(self._y, self._equations.p)
        self._by_constants = found.by_constants(self._y, self._equations.p)
        self._count = len(asked.activities) + len(asked.settings)
        self._of_start, self._of_constants = self._given_at(resting.final.time)
        self._by_settings = self._by_constants @ self._of_constants
        self._gross = abs(self._by_state) @ np.abs(self._y)
        # The flux of a fast reaction is not the value of its law.
        self._gross[found.parts.fluxes][[reaction.fast for reaction in state.model.reactions.values()]] = 0.0
        self._pose_equations()

    def _check(self) -> None:
        at, rest = self._at, self._resting.final
        if at.singular_laws or at.kinks.any():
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
        start, constants = self._derivatives.given_by_settings(self._resting.settings, time)
        return start[:, : self._count], constants[:, : self._count]

    def _pose_equations(self) -> None:
        sizes, equations = np.abs(self._y), self._equations
        self._units = np.where(sizes > 0, sizes, sizes[sizes > 0].min() if sizes.any() else 1.0)
        self._slopes = self._in_units(self._at.dv)
        speeds = np.maximum(np.abs(self._at.v), row_maxima(self._slopes, np.abs(self._slopes.data), 0.0))
        basis = Pools(equations.stoichiometry).at(np.log(speeds), np.log(sizes))
        self._rows = Rows(equations.stoichiometry, sparse.csr_array(equations.N), basis)
        gross = abs(self._rows.balances) @ speeds + abs(self._rows.laws) @ self._units
        self._weights = diagonal(1 / np.where(gross > 0, gross, 1.0))
        self._balances, self._laws = self._weights @ self._rows.balances, self._weights @ self._rows.laws

    def _in_units(self, by_state: Matrix) -> Matrix:
        return sparse.csr_array(sparse.csr_array(by_state) @ diagonal(self._units))

    def linear(self) -> Linear:
        asked, model, parts = self._asked, self._state.model, self._derivatives.parts
        F, breaking = self._forcing()
        places = [
            {name: part.start + k for k, name in enumerate(names)}
            for part, names in zip(parts[2:], (model.reactions, model.species, self._system.others))
        ]
        chosen = [place[name] for place, names in zip(places, asked) for name in names]
        watched = self._with_fast_fluxes()[chosen]
        fluxes = _without_rounding(list(self._state.fluxes.values()), self._gross[parts.fluxes])
        values = [self._state.fluxes, self._state.concentrations, self._state.values]
        sizes = _without_rounding(
            [known[name] for known, names in zip(values, asked) for name in names], self._gross[chosen]
        )
        rows = _plain([*asked.fluxes, *asked.species, *asked.variables], sizes)
        columns = _plain(
            [*asked.activities, *asked.settings],
            [*(fluxes[places[0][name] - parts.fluxes.start] for name in asked.activities), *self._resting.values],
        )
        is_fast = np.isin(
            np.arange(self._count), [k for k, n in enumerate(asked.activities) if model.reactions[n].fast]
        )
        columns.sizes[is_fast] = 0.0
        return Linear(
            A=self._balances @ self._slopes + self._in_units(self._laws),
            F=F,
            C=self._in_units(watched @ self._by_state),
            D=watched @ self._by_settings,
            rows=rows,
            columns=columns,
            residual=self._balances @ self._at.v,
            bend=self._bend,
            elasticities=self._elasticities(chosen[: len(asked.fluxes)], rows.part(slice(len(asked.fluxes)))),
            undefined={linear.BREAKS_A_LAW: breaking, _FAST: is_fast, **self._without_derivative()},
            theorems=self._theorems(watched)
            if _obeys_theorems(model, self._system.reaction_of, self._system.processes)
            else None,
        )

    def _bend(self, u: Vector, direction: Vector) -> Vector:
        moved = self._equations.linearise(self._y + np.abs(self._y) * u).dv
        return self._balances @ ((self._in_units(moved) - self._slopes) @ direction)

    def _with_fast_fluxes(self) -> Matrix:
        """The identity on all values, except that the flux of a fast reaction is what balances the slow processes."""
        structure, parts = self._equations.structure, self._derivatives.parts
        rows = [{k: 1.0} for k in range(len(self._values))]
        if structure.instant:
            N = to_dense(structure.motion)
            carried = -np.linalg.pinv(N[:, structure.instant]) @ N
            carried[:, structure.instant] = 0.0
            for j, weights in zip(structure.instant, carried):
                if (reaction := self._system.reaction_of[j]) is not None:
                    rows[parts.fluxes.start + reaction] = dict(enumerate(weights.tolist()))
        return from_rows(rows, len(rows))

    def _forcing(self) -> tuple[Matrix, Mask]:
        """F, and the columns that would break a conservation law."""
        found, alive = self._derivatives, self._equations.structure.alive
        by_rates = self._by_settings[found.parts.rates]
        F = self._balances @ by_rates - self._laws @ self._of_start
        rows, processes = found.entries
        # A process that has stopped may start, and so bring its column back into N.
        entries = self._values[found.parts.coefficients] * ~alive[processes]
        balances, totals = self._of_new(sparse.csr_array((entries, (rows, processes)), shape=self._equations.N.shape))
        F, breaking = F + balances @ by_rates, linear.used_columns(abs(totals) @ abs(by_rates))
        changes = sparse.coo_array(self._by_settings[found.parts.coefficients])
        if changes.nnz:
            by_coefficients, also_breaking = self._by_coefficients(changes)
            F, breaking = F + by_coefficients, breaking | also_breaking
        return sparse.csr_array(F), breaking

    def _of_new(self, columns: Matrix) -> tuple[Matrix, Matrix]:
        """What slow columns that are not in N add to the balances and to the totals, in the units of the rows."""
        columns = diagonal(~self._resting.piling * 1.0) @ columns
        if projection := self._equations.structure.projection:
            along = from_rows([projection.get(i, {}) for i in range(len(self._y))], len(self._y))  # type: ignore[misc]
            columns = linear.exact_product(diagonal(np.ones(len(self._y))) - along.T, columns)
        balances, totals = self._rows.of_new(sparse.csr_array(columns))
        return self._weights @ balances, self._weights @ totals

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
            return sparse.csr_array((values[process], places), shape=(len(process), self._count))

        structure, rates = self._equations.structure, self._values[self._derivatives.parts.rates]
        F, breaking = balances @ spread(rates), linear.used_columns(spread(self._system.fast.astype(float)))
        if totals.nnz:
            N, trial = to_dense(structure.motion), linear.uneven(len(rates)) * (structure.alive | (rates != 0))
            lengths = np.where(structure.alive, np.linalg.norm(N, axis=0), 1.0)
            targets = np.c_[self._y - self._resting.start, N / lengths @ trial]
            extents, within = np.linalg.lstsq(N / lengths, targets)[0].T
            null = np.where(np.isclose(trial, within), 0.0, trial - within)
            F -= totals @ spread(extents / lengths)
            breaking |= linear.used_columns(linear.exact_product(totals, spread(null / lengths)))
        return F, breaking

    def _without_derivative(self) -> dict[str, Mask]:
        resting, first = self._resting, len(self._asked.activities)
        if not self._asked.settings:
            return {}
        sizes = np.r_[np.zeros(first), resting.values, np.zeros(len(resting.settings) - self._count)]
        rough = self._derivatives.rough(self._y, self._equations.p, resting.settings, sizes, resting.final.time)
        is_setting = np.arange(self._count) >= first
        found = {_ROUGH: rough[: self._count] & is_setting}
        if self._system.inputs:
            by_rates = self._by_constants[self._derivatives.parts.rates]
            now, later = (
                by_rates @ self._given_at(time)[1] for time in (resting.final.time, _LATER * (resting.final.time + 1))
            )
            noise = linear.ZERO_FLUX * self._at.gross[:, None] / np.where(sizes == 0, 1.0, np.abs(sizes))[: self._count]
            found[_RESTLESS] = linear.used_columns(to_dense(abs(later - now) - _SAME * abs(now)) > noise)
        if history := resting.history():
            found[f"the state depends on the whole way there, because {history}"] = is_setting
        elif starts_from_unknowns(self._system):
            found["an initial value follows from the variable of an algebraic rule"] = is_setting
        return found

    def _elasticities(self, places: list[int], rates: Axis) -> Coefficients:
        """By the concentration of each species that is a variable or a constant."""
        system, model = self._system, self._system.model
        sources = {name: k for k, name in enumerate([*system.variables, *system.slots.by_name])}
        names = [name for name in self._asked.settings if name in model.species and name in sources]
        volumes = dict(zip(model.species, system.events(self._y, self._equations.p)[-1].tolist()))

        def per_concentration(name: str) -> float:
            slot = system.slots.by_name.get(name)
            measure = slot.measure if slot else "value" if name in model.rate_rules else "amount"
            is_amount = measure == "amount" or (measure == "value" and model.species[name].symbol_is_amount)
            return volumes[name] if is_amount else 1.0

        slopes = sparse.hstack([self._by_state[places], self._by_constants[places]], format="csc")
        matrix = slopes[:, [sources[name] for name in names]].toarray() * [per_concentration(name) for name in names]
        matrix[[model.reactions[name].fast for name in rates.names]] = np.nan
        return Coefficients("elasticity", rates, _plain(names, [self._state.concentrations[n] for n in names]), matrix)

    def _theorems(self, watched: Matrix) -> Theorems:
        parts, structure, system = self._derivatives.parts, self._equations.structure, self._system
        reactions = len(system.model.reactions)
        # A reaction that changes no variable is no process. It gets a column after theirs.
        own = {
            reaction: j for j, reaction in enumerate(system.reaction_of) if reaction is not None and structure.alive[j]
        }
        idle = [k for k in range(reactions) if k not in own]
        own |= {k: len(system.processes) + place for place, k in enumerate(idle)}
        rows = [{j: 1.0} for j in range(len(system.processes))] + [{}] * (parts.fluxes.start - parts.rates.stop)
        rows += [{own[k]: 1.0} for k in range(reactions)] + [{}] * (len(self._values) - parts.fluxes.stop)
        N = sparse.csr_array(diagonal(1 / self._units) @ sparse.csr_array(structure.motion))
        columns = sparse.csr_array(N.T)
        reach = row_maxima(columns, np.abs(columns.data), 0.0)
        shift = N @ (linear.uneven(len(reach)) / np.where(reach > 0, reach, 1.0))
        idle_slopes = self._in_units(self._by_state[parts.fluxes][idle])
        return Theorems(
            F=sparse.hstack([self._balances, sparse.csr_array((len(self._y), len(idle)))], format="csr"),
            D=watched @ from_rows(rows, len(system.processes) + len(idle)),
            rates=np.r_[self._at.v, self._values[parts.fluxes][idle]],
            shift=shift,
            offsets=-np.r_[self._slopes @ shift, idle_slopes @ shift],
        )


def _without_rounding(values: list[float], gross: Vector) -> list[float]:
    """With 0 for those that are only what rounding leaves of the terms in their formula."""
    return np.where(np.abs(values) <= linear.ZERO_FLUX * gross, 0.0, values).tolist()


def _plain(names: list[str], values: list[float]) -> Axis:
    return Axis(tuple(names), np.zeros(len(names)), np.array(values, dtype=float))


def _obeys_theorems(model: Model, reaction_of: list[int | None], processes: list[str]) -> bool:
    """They take the rates to be independent of one another, and N to be constant."""
    if any(reaction is None and name in model.reactions for reaction, name in zip(reaction_of, processes)):
        return False
    laws = [reaction.law or 0.0 for reaction in model.reactions.values()]
    used = identifiers(*laws, *model.assignment_rules.values(), *model.rate_rules.values(), *model.algebraic_equations)
    reads_a_rate = any(name in model.reactions and name not in model.species for name in used)
    return not (reads_a_rate or users(model, "rateOf")["rateOf"])
