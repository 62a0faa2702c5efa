"""A model's units and reactions as text. A unit that the model does not declare is empty."""

from collections.abc import Iterable, Mapping
from functools import lru_cache

from steadystate.network.expression import Expression
from steadystate.network.model import Model, Reaction, Species
from steadystate.network.scope import InitialScope
from steadystate.network.units import LITRE, MOLE, SECOND, exact, unit_name


def concentration_unit(model: Model, species: Species) -> str:
    moles, litres = model.units.moles.get(species.id), model.units.litres.get(species.compartment)
    if moles is None or litres is None:
        return "" if moles is None else f"{_name(MOLE, moles)}/volume"
    molar = _name("M", moles / litres)
    return f"{_name(MOLE, moles)}/{_name(LITRE, litres)}" if molar.startswith("(") else molar


def value_unit(model: Model, name: str) -> str:
    """Spell the unit in which `--set` takes a parameter, a compartment or a species."""
    if (species := model.species.get(name)) and not species.symbol_is_amount:
        return concentration_unit(model, species)
    if species and name in model.units.moles:
        return _name(MOLE, model.units.moles[name])
    return _name(LITRE, model.units.litres[name]) if name in model.units.litres else model.units.written.get(name, "")


def time_unit(model: Model) -> str:
    return "" if model.units.seconds is None else _name(SECOND, model.units.seconds)


def flux_unit(model: Model) -> str:
    time = time_unit(model)
    return f"{_name(MOLE, model.units.extent)}/{time}" if time and model.units.extent is not None else ""


@lru_cache(maxsize=256)
def _name(symbol: str, size: float) -> str:
    name = unit_name(symbol, exact(size))
    return f"µ{symbol}" if name == f"u{symbol}" else name


def equations(model: Model, reactions: Iterable[Reaction], arrow: str) -> list[str]:
    """A coefficient that is a formula has its initial value."""
    scope = InitialScope(model)

    def side(coefficients: Mapping[str, Expression]) -> str:
        numbers = {name: scope.evaluate(coefficient) for name, coefficient in coefficients.items()}
        return " + ".join(name if n == 1 else f"{n:.15g} {name}" for name, n in numbers.items())

    return [f"{side(item.reactants)} {arrow} {side(item.products)}".strip() for item in reactions]
