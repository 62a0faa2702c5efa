"""Each reaction's equation and mass-action constants, in the terms of a table of rate constants."""

import math
from collections.abc import Mapping
from contextlib import suppress

from steadystate.errors import InputError
from steadystate.kinetics.mass_action import polynomials
from steadystate.network.conversion import ModelUnits
from steadystate.network.dependence import dependents, moving
from steadystate.network.expression import Expression
from steadystate.network.model import Model, Reaction
from steadystate.network.rate_constants import NoUnit, RateUnits
from steadystate.network.scope import InitialScope, Value, deep_formulas
from steadystate.network.spelling import equations
from steadystate.network.units import parse_unit
from steadystate.network.written_laws import with_written_laws
from steadystate.results.inspection import ReactionConstants


def known_constants(model: Model, kinetics: str) -> tuple[ReactionConstants, ...]:
    """Placeholders count as unknown: in a table they would pass for measurements."""
    with deep_formulas():
        written = equations(with_written_laws(model), model.reactions.values(), "<=>")
        if kinetics == "placeholder":
            constants: Mapping[str, tuple[float, float]] = {}
        else:
            constants = _Laws(model).constants() if model.ln_constants is None else model.ln_constants
        units, rows = _units(model), []
        for (name, reaction), equation in zip(model.reactions.items(), written):
            (forward_unit, forward_size), (reverse_unit, reverse_size) = units.get(name, [("", 0.0)] * 2)
            ln_kf = constants[name][0] - forward_size if name in constants else None
            ln_kr = constants[name][1] - reverse_size if name in constants else None
            rows.append(ReactionConstants(name, reaction.name, equation, ln_kf, ln_kr, forward_unit, reverse_unit))
    return tuple(rows)


def _units(model: Model) -> dict[str, list[tuple[str, float]]]:
    """For kf and kr, a unit and the logarithm of its size in the model's. A table has units throughout, or none."""
    declared = ModelUnits(model)
    units, found = RateUnits(model, declared), {}
    for name, reaction in model.reactions.items():
        sizes = []
        for reverse in False, True:
            try:
                unit = parse_unit(units.usual(reaction, reverse))
                if unit is None or declared.assumed:
                    return {}
                sizes.append((unit.text, float(units.factor(reaction, reverse, unit).ln())))
            except NoUnit:
                return {}
        found[name] = sizes
    return found


class _Laws:
    """Finds the laws that a table can state: kf·Π reactants − kr·Π products, with nothing else in them that moves."""

    def __init__(self, model: Model) -> None:
        self._model, self._initial = model, InitialScope(model)
        self._index = {species.id: i for i, species in enumerate(model.reacting())}
        given: dict[str, Value] = {}
        for name in model.initial_assignments:
            with suppress(InputError):  # It is met again in any law that uses it.
                given[name] = self._initial.value(name)
        for species in model.reacting():
            size = self._initial.volume(species) if species.symbol_is_amount else 1.0
            given[species.id] = {((self._index[species.id], 1.0),): size}
        self._scope = InitialScope(model, polynomials.apply, given)

    def constants(self) -> dict[str, tuple[float, float]]:
        model = self._model
        laws = {name: reaction.law for name, reaction in model.reactions.items() if reaction.law is not None}
        drivers = moving(model).difference(self._index)
        ruled = dependents(model, model.assignment_rules, {*drivers, *self._index})
        unsteady = drivers | ruled
        drivers |= {name for name, species in model.species.items() if species.compartment in unsteady}
        unsteady |= drivers
        found = {}
        for name in laws.keys() - dependents(model, laws, drivers):
            reaction = model.reactions[name]
            if unsteady.isdisjoint({*reaction.reactants, *reaction.products}):
                with suppress(polynomials.NotPolynomial, InputError):
                    found[name] = self._pair(reaction)
        return found

    def _pair(self, reaction: Reaction) -> tuple[float, float]:
        terms = polynomials.polynomial(self._scope.flux(reaction))
        forward = self._constant({orders: k for orders, k in terms.items() if not k <= 0}, reaction.reactants)
        return forward, self._constant({orders: -k for orders, k in terms.items() if k < 0}, reaction.products)

    def _constant(self, terms: polynomials.Polynomial, side: Mapping[str, Expression]) -> float:
        """ln k of one direction. The law has the concentrations of held species multiplied in; a table does not."""
        orders = {name: self._initial.evaluate(coefficient) for name, coefficient in side.items()}
        held = [
            (self._initial.concentration(self._model.species[name]), order)
            for name, order in orders.items()
            if name not in self._index and order
        ]
        if not all(0 < concentration < math.inf for concentration, _ in held):
            raise polynomials.NotPolynomial
        if not terms:
            return -math.inf
        monomial = tuple(sorted((self._index[name], n) for name, n in orders.items() if name in self._index and n))
        if terms.keys() != {monomial} or not math.isfinite(terms[monomial]):
            raise polynomials.NotPolynomial
        return math.log(terms[monomial]) - sum(order * math.log(concentration) for concentration, order in held)
