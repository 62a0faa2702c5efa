"""The measures of a point against the model itself: every species, every pool and every conservation law.

It starts again from the rates, and uses none of the residuals that the engines worked on.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from steadystate.arrays import Matrix, Vector, all_finite, finite_or_zero, from_rows, largest, ratio
from steadystate.kinetics.mass_action.network import MassAction
from steadystate.network.pools import Basis, Pools
from steadystate.network.stoichiometry import ExactAmounts, Stoichiometry, real_law
from steadystate.outcomes import Fault, Note
from steadystate.verification import thresholds
from steadystate.verification.diagnosis import Diagnosis
from steadystate.verification.evidence import Balances
from steadystate.verification.saturation import saturated

if TYPE_CHECKING:
    from steadystate.kinetics.general.equations import Equations
    from steadystate.kinetics.general.linearisation import Linearisation


def measure_mass_action(network: MassAction, pools: Pools, x: Vector) -> Balances:
    """Measure a point x = ln c. All is in log scale, so that it holds where concentrations underflow."""
    structure = network.structure
    n = len(structure.reactions)
    with np.errstate(all="ignore"):
        ln_rates, ln_amounts = network.ln_rates(x), x + np.log(network.volumes)
        forward, reverse = ln_rates[:n], ln_rates[n:]
        basis = pools.at(np.maximum(forward, reverse), ln_amounts)

        def imbalances(balances: Matrix) -> Vector:
            made = np.logaddexp(_ln_sums(balances, forward), _ln_sums(-balances, reverse))
            used = np.logaddexp(_ln_sums(-balances, forward), _ln_sums(balances, reverse))
            return np.where((made == -np.inf) & (used == -np.inf), 0.0, np.tanh(np.abs(made - used) / 2))

        laws, totals = _laws(structure.stoichiometry, basis, network.initial * network.volumes)
        L = from_rows(laws, len(x))
        above, below = _ln_sums(L, ln_amounts), _ln_sums(-L, ln_amounts)
        size = np.logaddexp(above, below)
        excess = np.exp(above - size) - np.exp(below - size) - np.sign(totals) * np.exp(np.log(np.abs(totals)) - size)
        drifts = np.where((size == -np.inf) & (totals == 0), 0.0, np.abs(excess))
        species = imbalances(structure.N)
        pooled = imbalances(from_rows(list(basis.pools.values()), n))

    def diagnosis() -> Diagnosis:
        names = [*structure.reactions, *(f"{name} (in reverse)" for name in structure.reactions)]
        return Diagnosis(structure.species, names, np.repeat([1.0, -1.0], n), ln_rates)

    def both_ways(balance: Mapping[int, float]) -> Mapping[int, float]:
        return {j + shift: value for j, value in balance.items() for shift in (0, n)}

    offenders = _offenders(structure.stoichiometry, basis, laws, (species, pooled, drifts), diagnosis, both_ways)
    return Balances(species, largest(pooled), largest(drifts), offenders)


def measure_rates(equations: "Equations", at: "Linearisation", start: Vector) -> Balances:
    """Measure a point of any model. The two directions of a law are not separate, so it counts with its gross size."""
    y, v, gross = at.y, at.v, at.gross
    with np.errstate(all="ignore"):
        basis, magnitudes = at.basis, abs(at.balances)
        imbalances = ratio(at.balances @ finite_or_zero(v), magnitudes @ finite_or_zero(gross))
        if not all_finite(gross):
            imbalances[magnitudes @ ~np.isfinite(gross) > 0] = np.inf
        species, pooled = imbalances[: len(y)], imbalances[len(y) :]
        laws, totals = _laws(equations.stoichiometry, basis, start)
        drifts = totals
        if laws:
            L = basis.once("all laws", lambda: from_rows(laws, len(y), dense=equations.dense))
            drifts = _drifts(L, totals, y, start)
    offenders = _offenders(
        equations.stoichiometry, basis, laws, (species, pooled, drifts), lambda: diagnose(equations, y)
    )
    in_domain = all_finite(y) and equations.in_domain(y)

    def flat() -> list[str]:
        return [equations.variables[i] for i in saturated(equations, y, at.own_elasticities)]

    return Balances(species, largest(pooled) if in_domain else np.inf, largest(drifts), offenders, in_domain, flat)


def _drifts(L: Matrix, totals: Vector, y: Vector, start: Vector) -> Vector:
    excess, size = np.abs(L @ y - totals), abs(L) @ np.abs(y)
    if not size.all():
        excess[(size == 0) & (excess <= thresholds.ROUNDED_TOTAL * (abs(L) @ np.abs(start)))] = 0.0
    return ratio(excess, size)


def diagnose(equations: "Equations", y: Vector) -> Diagnosis:
    v = equations.rates(y)
    with np.errstate(divide="ignore"):
        return Diagnosis(equations.variables, equations.system.processes, np.sign(v), np.log(np.abs(v)))


def _ln_sums(matrix: Matrix, ln_values: Vector) -> Vector:
    """For each row of a CSR matrix, ln Σ coefficient · value over its positive coefficients."""
    sums = np.full(matrix.shape[0], -np.inf)
    parts = np.where(matrix.data > 0, np.log(np.abs(matrix.data)) + ln_values[matrix.indices], -np.inf)
    filled = np.flatnonzero(np.diff(matrix.indptr))
    sums[filled] = np.logaddexp.reduceat(parts, matrix.indptr[filled])
    return sums


def _laws(stoichiometry: Stoichiometry, basis: Basis, start: Vector) -> tuple[list[dict[int, float]], Vector]:
    """The laws as they came, and those in which the largest amounts cancel, with their totals."""
    if not (laws := [*stoichiometry.laws, *basis.laws.values()]):
        return [], np.zeros(0)
    amounts = ExactAmounts(start)
    return basis.once("real laws", lambda: [real_law(law) for law in laws]), np.array(
        [amounts.total(law) for law in laws]
    )


def _offenders(
    stoichiometry: Stoichiometry,
    basis: Basis,
    laws: Sequence[Mapping[int, float]],
    measures: tuple[Vector, Vector, Vector],
    diagnosis: Callable[[], Diagnosis],
    expand: Callable[[Mapping[int, float]], Mapping[int, float]] = lambda balance: balance,
) -> Callable[[], list[Note]]:
    """Defer the search for the worst species or pool, and the worst total. Only a failure needs it."""

    def offenders() -> list[Note]:
        species, pooled, drifts = (np.nan_to_num(values, nan=1e300, posinf=1e300) for values in measures)
        i, (names, *_) = int(species.argmax()), (rates := diagnosis())
        kind, members, size, balance = Fault.SPECIES, [i], species[i], stoichiometry.real_row(stoichiometry.rows[i])
        if largest(pooled) > 10 * species[i]:
            pool = list(basis.pools)[pooled.argmax()]
            kind, members, size, balance = Fault.POOL, list(basis.members(pool)), pooled.max(), basis.pools[pool]
        found = [Note(kind, [names[k] for k in members], size, flows=rates.flows(expand(balance)))]
        if largest(drifts) > max(species[i], largest(pooled)):
            found.append(Note(Fault.TOTAL, [names[k] for k in laws[int(drifts.argmax())]], drifts.max()))
        return found

    return offenders
