"""Measurements by the model's identifiers, on the scales of the fit, and checked for wrong units."""

import math
import statistics
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from steadystate.errors import InputError, some
from steadystate.estimation.network import Network, compound
from steadystate.network import measurements as kinds
from steadystate.network.identifiers import Names, short_form
from steadystate.network.measurements import Measurement, Measurements
from steadystate.network.tables import Entry, Table, matched, skipped
from steadystate.network.units import CONCENTRATION, ENERGY, GRAM, MOLE, SECOND, Unit, parse_unit

GAS_CONSTANT = 8.314462618e-3  # In kJ/(mol K).
_SDS_IN_INTERVAL = 2 * 1.96
_SEVERAL = 8  # It takes this many values for their median to say anything of their unit.


class Conditions(NamedTuple):
    volume: float  # Of the cells, in litres for each gram of dry weight.
    temperature: float  # In kelvin.

    @property
    def RT(self) -> float:
        return GAS_CONSTANT * self.temperature


class Datum(NamedTuple):
    value: float
    sd: float | None
    where: str


@dataclass
class Data:
    """Fluxes are in mmol/gDW/h and energies in RT. All else is a natural logarithm, of M or of 1/s."""

    fluxes: dict[str, Datum] = field(default_factory=dict)
    concentrations: dict[str, Datum] = field(default_factory=dict)
    ln_keq: dict[str, Datum] = field(default_factory=dict)
    formation: dict[str, Datum] = field(default_factory=dict)
    km: dict[tuple[str, str], Datum] = field(default_factory=dict)  # By reaction and species.
    turnover: dict[tuple[str, str], Datum] = field(default_factory=dict)  # By reaction and quantity.
    warnings: list[str] = field(default_factory=list)


class _Scale(NamedTuple):
    """The unit in which a quantity is checked, and which a table without one is taken to have."""

    unit: str
    powers: dict[str, float]
    most: float  # No value is beyond it.
    typical: tuple[float, float]  # Nor is the median of several outside this.


_PER_TIME = {SECOND: -1.0}
_TURNOVER = _Scale("1/s", _PER_TIME, 1e9, (0, math.inf))
_SCALES = {
    kinds.FLUX: _Scale("mmol/gDW/h", {MOLE: 1.0, GRAM: -1.0, SECOND: -1.0}, 1e5, (0, 1e3)),
    kinds.CONCENTRATION: _Scale("mM", CONCENTRATION, 5e3, (1e-3, 50)),
    kinds.KM: _Scale("mM", CONCENTRATION, 1e4, (1e-3, 50)),
    kinds.REACTION_ENERGY: _Scale("kJ/mol", ENERGY, 5e3, (0.2, 500)),
    kinds.FORMATION_ENERGY: _Scale("kJ/mol", ENERGY, 1e5, (5, 1e4)),
    **dict.fromkeys((kinds.KCAT, kinds.KCAT_REVERSE, kinds.KCAT_MEAN, kinds.KAPP, kinds.KAPP_REVERSE), _TURNOVER),
}


def data_of(network: Network, tables: Iterable[Measurements], conditions: Conditions, *, skip_unknown: bool) -> Data:
    data = Data()
    for table in tables:
        data.warnings += table.warnings
        groups = defaultdict(list)
        for row in _identified(table, network, data.warnings, skip_unknown):
            groups[row.quantity].append(row)
        for quantity, rows in groups.items():
            if quantity == kinds.KEQ:
                rows = [_in_molar(row, network) for row in rows]
            else:
                rows = _in_usual_unit(rows, table, network, conditions, data.warnings)
            if quantity in (kinds.REACTION_ENERGY, kinds.FORMATION_ENERGY):
                rows = [_at_one_molar(row, network, conditions) for row in rows]
            for row in rows:
                _store(data, row, conditions)
    return data


def _identified(table: Measurements, network: Network, warnings: list[str], skip_unknown: bool) -> list[Measurement]:
    """The rows with the model's identifiers. An energy of formation may name a compound, for all its compartments."""
    model = network.model
    reactions, species = Names(model.reactions, "reaction"), Names(model.species, "species")
    compounds = defaultdict(list)
    for item in model.species.values():
        compounds[compound(item)].append(item.id)
    found: list[Measurement] = []
    unknown: dict[Names, list[Entry]] = defaultdict(list)
    for row in table.rows:
        reaction, name = row.reaction and reactions.find(row.reaction), row.species and species.find(row.species)
        if name is None and row.quantity == kinds.FORMATION_ENERGY and short_form(row.species) in compounds:
            found += [row._replace(species=member) for member in compounds[short_form(row.species)]]
        elif reaction is None or name is None:
            names, given = (reactions, row.reaction) if reaction is None else (species, row.species)
            unknown[names].append(Entry(given, (), (), row.where))
        elif (
            reaction
            and name
            and name not in {*model.reactions[reaction].reactants, *model.reactions[reaction].products}
        ):
            unknown[Names((), f"participant of {reaction}")].append(Entry(row.species, (), (), row.where))
        else:
            found.append(row._replace(reaction=reaction, species=name))
    strangers = [repr(entry.name) for entries in unknown.values() for entry in entries]
    if not found:
        own = map(short_form, model.reactions if table.rows[0].reaction else model.species)
        raise InputError(
            f"{table.name}: none of its identifiers matches the model. The table has {some(dict.fromkeys(strangers))}, "
            f"and the model has {some(own)}."
        )
    for names, entries in unknown.items():
        listed = Table(table.name, entries)
        warnings += skipped(listed, matched(listed, entries, names, skip_unknown=skip_unknown)[1])
    return found


def _times(row: Measurement, factor: float) -> Measurement:
    return row._replace(
        value=row.value * factor,
        sd=row.sd and row.sd * abs(factor),
        interval=row.interval and (row.interval[0] * factor, row.interval[1] * factor),
    )


def _in_usual_unit(
    rows: Sequence[Measurement], table: Measurements, network: Network, conditions: Conditions, warnings: list[str]
) -> list[Measurement]:
    quantity = rows[0].quantity
    scale = _SCALES[quantity]
    growth = {network.reactions[j] for j in network.growth_reactions()} if quantity == kinds.FLUX else set()
    if bare := [row for row in rows if row.unit is None and row.value and row.reaction not in growth]:
        if any(row.unit for row in rows if row.reaction not in growth):
            raise InputError(f"{bare[0].where}: {quantity} has no unit, but other values do. Give all a unit, or none.")
        warnings.append(f"{table.name} gives no unit for {quantity}, so it was taken to be in {scale.unit}.")
    converted = [_times(row, _factor(row, scale, conditions, row.reaction in growth)) for row in rows]
    solutes = [row for row in converted if not (quantity == kinds.CONCENTRATION and network.is_water(row.species))]
    _check_sizes(solutes, table, scale)
    return converted


def _factor(row: Measurement, scale: _Scale, conditions: Conditions, is_growth: bool) -> float:
    unit, usual = row.unit, parse_unit(scale.unit) or Unit()
    if unit is None:
        return 1.0
    if unit.measures(scale.powers):
        return float(unit.size / usual.size)
    if is_growth and unit.measures(_PER_TIME):
        return float(unit.size * 3600)
    if row.quantity == kinds.FLUX and unit.measures(CONCENTRATION | _PER_TIME):
        return float(unit.size / usual.size) * conditions.volume
    if row.quantity == kinds.CONCENTRATION and unit.measures({MOLE: 1.0, GRAM: -1.0}):
        return float(unit.size / usual.size) / conditions.volume
    raise InputError(f"{row.where}: {unit.text} is not a unit of {row.quantity}, which needs one such as {scale.unit}.")


def _check_sizes(rows: Sequence[Measurement], table: Measurements, scale: _Scale) -> None:
    """A unit that is off by a thousand shows in values that no cell has."""
    advice = f"Check the unit, and give it in the header, as in `{rows[0].quantity} ({scale.unit})`." if rows else ""
    advice = " ".join([advice, *table.warnings])  # One may point at the unit in a title.
    sizes = [abs(row.value) for row in rows if row.value]
    if len(sizes) >= _SEVERAL and not scale.typical[0] <= (median := statistics.median(sizes)) <= scale.typical[1]:
        raise InputError(
            f"{table.name} seems to be in the wrong unit: the median size of {rows[0].quantity} comes to "
            f"{median:.3g} {scale.unit}, which no cell has. {advice}"
        )
    for row in rows:
        if abs(row.value) > scale.most:
            raise InputError(
                f"{row.where} seems to be in the wrong unit: {row.quantity} comes to {row.value:.3g} {scale.unit}, "
                f"which no cell has. {advice}"
            )


def _solutes_gained(row: Measurement, network: Network) -> float:
    """By the row's reaction, or by the formation of its species. Water and protons do not count."""
    if not row.reaction:
        return 0.0 if network.is_solvent(row.species) else 1.0
    members, coefficients = network.participants(network.reactions.index(row.reaction))
    return sum(n for i, n in zip(members, coefficients) if not network.is_solvent(network.species[i]))


def _at_one_molar(row: Measurement, network: Network, conditions: Conditions) -> Measurement:
    """An energy in kJ/mol for a standard concentration of 1 M: ΔG°(1 M) = ΔG°(c°) − n RT ln(c°/M)."""
    if row.standard_molar == 1:
        return row
    shift = -_solutes_gained(row, network) * conditions.RT * math.log(row.standard_molar)
    interval = row.interval and (row.interval[0] + shift, row.interval[1] + shift)
    return row._replace(value=row.value + shift, interval=interval)


def _in_molar(row: Measurement, network: Network) -> Measurement:
    """A Keq for a standard concentration of 1 M, with water and protons left out of it."""
    gain = _solutes_gained(row, network)
    if row.unit is None or row.unit.measures({}):
        return _times(row, row.standard_molar**gain * (float(row.unit.size) if row.unit else 1.0))
    if not row.unit.measures({base: power * gain for base, power in CONCENTRATION.items()}):
        needed = f"M^{gain:g} or none" if gain else "no unit"
        raise InputError(f"{row.where}: Keq of {row.reaction} cannot be in {row.unit.text}. It needs {needed}.")
    return _times(row, float(row.unit.size))


def _linear(row: Measurement) -> Datum:
    width = row.interval and abs(row.interval[1] - row.interval[0]) / _SDS_IN_INTERVAL
    return Datum(row.value, row.sd or width or None, row.where)


def _logarithmic(row: Measurement) -> Datum:
    if not row.value > 0:
        raise InputError(f"{row.where}: {row.quantity} is zero, and must be positive. Leave it empty if it is unknown.")
    sd = None
    if row.sd:
        sd = math.sqrt(math.log1p(min(row.sd / row.value, 1e100) ** 2))  # That of a log-normal distribution.
    elif row.interval and min(row.interval) > 0:
        sd = abs(math.log(row.interval[1]) - math.log(row.interval[0])) / _SDS_IN_INTERVAL
    return Datum(math.log(row.value), sd, row.where)


def _store(data: Data, row: Measurement, conditions: Conditions) -> None:
    def put(values: dict[Any, Datum], key: object, read: Callable[[Measurement], Datum], factor: float = 1.0) -> None:
        datum = read(_times(row, factor))
        first = values.setdefault(key, datum)
        # A row may give an energy and its Keq, and the rows of a reaction's Km may each repeat its kcat.
        if first.value != datum.value and first.where != datum.where:
            name = " and ".join(filter(None, (row.reaction, row.species)))
            raise InputError(f"{row.where}: duplicate {row.quantity} for {name}, first given at {first.where}.")

    match row.quantity:
        case kinds.FLUX:
            put(data.fluxes, row.reaction, _linear)
        case kinds.CONCENTRATION:
            put(data.concentrations, row.species, _logarithmic, 1e-3)
        case kinds.REACTION_ENERGY:
            put(data.ln_keq, row.reaction, _linear, -1 / conditions.RT)
        case kinds.KEQ:
            put(data.ln_keq, row.reaction, _logarithmic)
        case kinds.FORMATION_ENERGY:
            put(data.formation, row.species, _linear, 1 / conditions.RT)
        case kinds.KM:
            put(data.km, (row.reaction, row.species), _logarithmic, 1e-3)
        case _:
            put(data.turnover, (row.reaction, row.quantity), _logarithmic)
