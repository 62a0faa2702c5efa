"""Mass-action constants from a table, in the units that the model needs."""

import math
from collections.abc import Collection, Mapping
from dataclasses import replace
from decimal import Decimal
from functools import cached_property

from steadystate.errors import InputError, some
from steadystate.network.conversion import ModelUnits, scaled
from steadystate.network.dependence import dependents, moving
from steadystate.network.edits import all_names
from steadystate.network.factors import DIRECTIONS
from steadystate.network.model import Model, Reaction, Species
from steadystate.network.scope import InitialScope
from steadystate.network.tables import Entry, Table, matched, skipped
from steadystate.network.units import LITRE, MOLE, ONE, SECOND, Unit, exact, unit_name

_PER_AMOUNT = "so the unit must give an amount per time, as L/s and L/(mM*s) do"


def rate_entries(
    model: Model, table: Table, optional: Collection[str] = (), *, skip_unknown: bool
) -> tuple[dict[str, Entry], list[str]]:
    """The rows by reaction, and warnings. Every reaction of the network needs one, unless it is `optional`."""
    entries, unknown = matched(table, table.entries, all_names(model, "reaction"), skip_unknown=skip_unknown)
    if missing := [name for name in model.reactions if name not in entries and name not in optional]:
        raise InputError(f"{table.name}: rate constants are missing for {some(missing)}.")
    needed = {name: entries[name] for name in model.reactions if name not in optional}
    return needed, [*table.warnings, *skipped(table, unknown)]


def with_rate_constants(model: Model, entries: Mapping[str, Entry], units: "RateUnits") -> Model:
    """Use mass action with these constants, and zero for a reaction without any."""
    constants = dict.fromkeys(model.reactions, (-math.inf, -math.inf))
    for name, entry in entries.items():
        forward, reverse = _in_model_units(entry, model.reactions[name], units).logarithms
        constants[name] = forward, reverse
    return replace(model, ln_constants=constants)


class NoUnit(Exception):
    """A reaction's constant cannot have this kind of unit. The message says why."""


class RateUnits:
    """The units of mass-action constants. The model's own give a flux as an amount per time.

    Measured ones, such as 1/s and 1/(mM*s), give it per volume, so they need the reaction to have one fixed volume.
    """

    def __init__(self, model: Model, units: ModelUnits, varied: Collection[str] = ()) -> None:
        self._model, self._units, self._varied = model, units, varied
        self._scope = InitialScope(model)

    def factor(self, reaction: Reaction, reverse: bool, unit: Unit) -> Decimal:
        """What brings a constant from `unit` to the model's."""
        orders = self._orders(reaction, reverse)
        order = sum(orders.values())
        per_volume = unit.measures({MOLE: 1 - order, LITRE: order - 1, SECOND: -1})
        if not per_volume and not unit.measures({MOLE: 1 - order, LITRE: order, SECOND: -1}):
            raise NoUnit(f"it is of order {order:g}, and needs a unit such as {_per_volume('mM', 's', order)}")
        factor = unit.size * self._units.seconds()
        if per_volume and self._alike(reaction):  # The unit of volume cancels, so none has to be assumed.
            molar = ONE if order == 1 else self._units.molar(self._species(reaction)[0])
            return factor * molar ** exact(order - 1) * self._size(reaction)
        for name, power in orders.items():
            factor *= self._units.molar(self._model.species[name]) ** exact(power)
        return factor * (self._litres(reaction) if per_volume else ONE) / self._extent(reaction)

    def usual(self, reaction: Reaction, reverse: bool) -> str:
        """The unit in which to show a constant: per volume, if the reaction has one."""
        species = self._species(reaction)
        if not species:
            raise NoUnit("it has no species")
        molar, second = unit_name("M", self._units.molar(species[0])), unit_name(SECOND, self._units.seconds())
        per_volume = _per_volume(molar, second, sum(self._orders(reaction, reverse).values()))
        try:
            self._litres(reaction)
        except NoUnit:
            return unit_name(LITRE, self._units.litres(species[0])) + f"*{per_volume}".removeprefix("*1")
        return per_volume

    def _orders(self, reaction: Reaction, reverse: bool) -> dict[str, float]:
        side = reaction.products if reverse else reaction.reactants
        orders = {name: self._scope.evaluate(coefficient) for name, coefficient in side.items()}
        if not all(map(math.isfinite, orders.values())):
            raise NoUnit("a coefficient is not a finite number")
        return orders

    def _species(self, reaction: Reaction) -> list[Species]:
        return [self._model.species[name] for name in {**reaction.reactants, **reaction.products}]

    def _alike(self, reaction: Reaction) -> bool:
        """Whether the reaction's species all have the same units, and count its extent one for one."""
        declared, species = self._model.units, self._species(reaction)
        kinds = {(declared.moles.get(item.id), declared.litres.get(item.compartment)) for item in species}
        return len(kinds) == 1 and not any(item.conversion_factor for item in species)

    @cached_property
    def _resized(self) -> set[str]:
        model = self._model
        rules = {name: model.assignment_rules[name] for name in model.compartments if name in model.assignment_rules}
        changing = {*moving(model), *(species.id for species in model.reacting())}
        scanned = {*self._varied, *dependents(model, model.initial_assignments, self._varied)}
        return {*changing, *scanned, *dependents(model, rules, changing | scanned)}.intersection(model.compartments)

    def _volumes(self, reaction: Reaction) -> dict[str, Decimal]:
        volumes = {item.compartment: self._scope.volume(item) for item in self._species(reaction)}
        if resized := [name for name in volumes if name in self._resized]:
            raise NoUnit(f"the size of {some(resized)} changes, {_PER_AMOUNT}")
        if not all(0 < size < math.inf for size in volumes.values()):
            raise NoUnit("a compartment has no positive size")
        return {name: Decimal(repr(size)) for name, size in volumes.items()}

    def _size(self, reaction: Reaction) -> Decimal:
        volumes = self._volumes(reaction)
        return _common(volumes.values(), f"{some(volumes)} differ in size, {_PER_AMOUNT}")

    def _litres(self, reaction: Reaction) -> Decimal:
        volumes = self._volumes(reaction)
        litres = [volumes[item.compartment] * self._units.litres(item) for item in self._species(reaction)]
        return _common(litres, f"{some(volumes)} differ in size, {_PER_AMOUNT}")

    def _extent(self, reaction: Reaction) -> Decimal:
        """The moles in one unit of extent, from what that unit does to the reaction's species."""
        species = self._species(reaction)
        moles = [
            self._units.molar(item) * self._units.litres(item) * exact(self._scope.conversion_factor(item))
            for item in [item for item in species if not item.held] or species
        ]
        return _common(moles, "its species count their amounts in different units, with no conversion factor")


def _common(sizes: Collection[Decimal], otherwise: str) -> Decimal:
    if not sizes:
        raise NoUnit("it has no species")
    if not (min(sizes) > 0 and math.isclose(min(sizes) / max(sizes), 1, rel_tol=1e-12)):
        raise NoUnit(otherwise)
    return max(sizes)


def _per_volume(molar: str, second: str, order: float) -> str:
    excess = float(f"{order - 1:.12g}")
    power = molar if abs(excess) == 1 else f"{molar}^{Decimal(f'{abs(excess):.12g}'):f}"
    return f"1/{second}" if excess == 0 else f"1/({power}*{second})" if excess > 0 else f"{power}/{second}"


def _in_model_units(entry: Entry, reaction: Reaction, units: RateUnits) -> Entry:
    """A constant of zero may have any unit."""
    if not entry.units:
        return entry
    factors = []
    for reverse, direction in enumerate(DIRECTIONS):
        unit = entry.units[reverse]
        if unit is None or entry.logarithms[reverse] == -math.inf:
            factors.append(ONE)
            continue
        try:
            factors.append(units.factor(reaction, bool(reverse), unit))
        except NoUnit as reason:
            raise InputError(
                f"{entry.where}: {direction} of {reaction.id} cannot be in {unit.text}: {reason}."
            ) from None
    return scaled(entry, factors)
