"""An SBML document of any level to a plain model."""

import math
from collections import Counter
from dataclasses import replace
from pathlib import Path
from typing import Any

import libsbml

from steadystate.errors import InputError, some
from steadystate.network.expression import Expression
from steadystate.network.model import Model, Reaction, Source, Species
from steadystate.network.scope import deep_formulas
from steadystate.readers.markup import checked_sbml
from steadystate.readers.sbml.document import parse_document
from steadystate.readers.sbml.events import not_constant, read_events
from steadystate.readers.sbml.flux_bounds import is_placeholder, read_bounds
from steadystate.readers.sbml.lists import items
from steadystate.readers.sbml.mathml import Formulas
from steadystate.readers.sbml.submodels import flatten, has_submodels
from steadystate.readers.sbml.units import read_units

_SBO_BIOMASS_PRODUCTION = 629


def read_sbml(text: str, name: str, folder: Path | None) -> Model:
    whole, lean = checked_sbml(text, name)
    document, source = parse_document(lean, name), Source(sbml=whole)
    if has_submodels(document):
        document = parse_document(whole, name)
        includes = flatten(document, name, folder)
        source = Source(sbml=libsbml.writeSBMLToString(document), includes=includes)
    with deep_formulas():
        return replace(_Reader(document.getModel()).read(), source=source)


def _number(element: Any, attribute: str) -> float | None:
    value = getattr(element, f"get{attribute}")()
    return float(value) if getattr(element, f"isSet{attribute}")() and not math.isnan(value) else None


class _Reader:
    def __init__(self, sbml: Any) -> None:
        self._sbml = sbml
        self._level = sbml.getLevel()
        self._formulas = Formulas(sbml)
        self._parameters = {item.getId(): _number(item, "Value") for item in items(sbml.getListOfParameters())}
        self._warnings: list[str] = []

    def read(self) -> Model:
        sbml = self._sbml
        rules = [rule for rule in items(sbml.getListOfRules()) if rule.isSetMath()]
        laws = [self._law(reaction) for reaction in items(sbml.getListOfReactions())]
        kinetic = not laws or any(law is not None for law in laws) or any(rule.isRate() for rule in rules)
        factor = sbml.getConversionFactor() or None
        species = [self._species(item, factor) for item in items(sbml.getListOfSpecies())]
        reactions = [self._reaction(item, law, kinetic) for item, law in zip(items(sbml.getListOfReactions()), laws)]
        self._refuse_duplicates(species, reactions, rules)
        if sbml.getNumConstraints():
            self._warnings.append("The model's constraints were not checked.")
        assignments = [item for item in items(sbml.getListOfInitialAssignments()) if item.isSetMath()]
        events = read_events(sbml, self._formulas)
        equations = tuple(
            self._formulas.convert(rule.getMath(), "an algebraic rule") for rule in rules if rule.isAlgebraic()
        )
        model = Model(
            id=sbml.getId(),
            name=sbml.getName(),
            species={item.id: item for item in (species if kinetic else _mark_boundary(species, reactions))},
            reactions={item.id: item for item in reactions},
            compartments={item.getId(): self._size(item) for item in items(sbml.getListOfCompartments())},
            parameters=self._parameters,
            initial_assignments=self._by_target({item.getSymbol(): item for item in assignments}),
            assignment_rules=self._by_target({rule.getVariable(): rule for rule in rules if rule.isAssignment()}),
            rate_rules=self._by_target({rule.getVariable(): rule for rule in rules if rule.isRate()}),
            events=tuple(events),
            event_rules=events,
            algebraic_rules=len(equations),
            algebraic_equations=equations,
            not_constant=not_constant(sbml) if equations else frozenset(),
            constraint_based=not kinetic,
            warnings=tuple(self._warnings),
            units=read_units(sbml),
        )
        _check_references(model)
        bounded = {name: replace(model.reactions[name], bounds=pair) for name, pair in read_bounds(sbml, model).items()}
        return replace(model, reactions={**model.reactions, **bounded})

    def _by_target(self, elements: dict[str, Any]) -> dict[str, Expression]:
        return {name: self._formulas.convert(element.getMath(), name) for name, element in elements.items()}

    def _size(self, compartment: Any) -> float | None:
        size = _number(compartment, "Size")
        return 1.0 if size is None and compartment.getSpatialDimensionsAsDouble() == 0 else size

    def _species(self, species: Any, conversion_factor: str | None) -> Species:
        amount = _number(species, "InitialAmount")
        return Species(
            id=species.getId(),
            name=species.getName(),
            compartment=species.getCompartment(),
            initial=_number(species, "InitialConcentration") if amount is None else amount,
            initial_is_amount=amount is not None,
            symbol_is_amount=species.getHasOnlySubstanceUnits(),
            held=species.getBoundaryCondition() or species.getConstant(),
            conversion_factor=species.getConversionFactor() or conversion_factor,
        )

    def _law(self, reaction: Any) -> Expression | None:
        law = reaction.getKineticLaw()
        node = None if law is None else law.getMath()
        if node is None or is_placeholder(node):
            return None
        name, local = reaction.getId(), {}
        for parameter in items(law.getListOfLocalParameters() if self._level > 2 else law.getListOfParameters()):
            local[parameter.getId()] = f"{name}.{parameter.getId()}"
            self._parameters[f"{name}.{parameter.getId()}"] = _number(parameter, "Value")
        return self._formulas.convert(node, name, local)

    def _reaction(self, reaction: Any, law: Expression | None, kinetic: bool) -> Reaction:
        name = reaction.getId()
        return Reaction(
            id=name,
            name=reaction.getName(),
            reactants=self._side(reaction.getListOfReactants(), name, kinetic),
            products=self._side(reaction.getListOfProducts(), name, kinetic),
            law=law,
            biomass=reaction.getSBOTerm() == _SBO_BIOMASS_PRODUCTION,
            fast=kinetic and reaction.isSetFast() and reaction.getFast(),
        )

    def _side(self, references: Any, reaction: str, kinetic: bool) -> dict[str, Expression]:
        side: dict[str, Expression] = {}
        for reference in items(references):
            name, coefficient = reference.getSpecies(), self._coefficient(reference, reaction, kinetic)
            if (earlier := side.get(name)) is not None:
                numbers = isinstance(earlier, float) and isinstance(coefficient, float)
                coefficient = earlier + coefficient if numbers else ("plus", earlier, coefficient)  # type: ignore[operator]
            side[name] = coefficient
        return side

    def _coefficient(self, reference: Any, reaction: str, kinetic: bool) -> Expression:
        if self._level == 2 and reference.isSetStoichiometryMath():
            node = reference.getStoichiometryMath().getMath()
            return 1.0 if node is None else self._formulas.convert(node, reaction)
        value: float = reference.getStoichiometry() / (reference.getDenominator() if self._level < 3 else 1)
        name = reference.getId() if kinetic and self._level > 2 else ""
        if math.isnan(value) and not (name and (self._sbml.getRule(name) or self._sbml.getInitialAssignment(name))):
            self._warnings.append(f"{reaction} gives no stoichiometry for {reference.getSpecies()}; 1 was assumed.")
            value = 1.0
        if math.isinf(value):
            raise InputError(f"Reaction {reaction} has an infinite stoichiometry for {reference.getSpecies()}.")
        if name:
            self._parameters[name] = value
        return name or value

    def _refuse_duplicates(self, species: list[Species], reactions: list[Reaction], rules: list[Any]) -> None:
        others = [*items(self._sbml.getListOfCompartments()), *items(self._sbml.getListOfParameters())]
        groups = {
            "identifier": [*(item.id for item in species), *(item.getId() for item in others)],
            "reaction identifier": [item.id for item in reactions],
            "rule for": [rule.getVariable() for rule in rules if not rule.isAlgebraic()],
        }
        for kind, names in groups.items():
            if "" in names:
                raise InputError("The model has a species, parameter, reaction or rule without an identifier.")
            if repeated := [name for name, count in Counter(names).items() if count > 1]:
                raise InputError(f"The model has a duplicate {kind} {some(repeated)}.")


def _mark_boundary(species: list[Species], reactions: list[Reaction]) -> list[Species]:
    """Old COBRA files mark boundary species only by the suffix `_b`. Such a species is in exchanges alone."""
    internal = {
        name
        for reaction in reactions
        if len(reaction.reactants) > 1 or len(reaction.products) > 1
        for name in (*reaction.reactants, *reaction.products)
    }
    inner_compartments = {item.compartment for item in species if item.id in internal and item.id.endswith("_b")}
    return [
        replace(item, held=True) if item.id.endswith("_b") and item.compartment not in inner_compartments else item
        for item in species
    ]


def _check_references(model: Model) -> None:
    for reaction in model.reactions.values():
        if unknown := [name for name in (*reaction.reactants, *reaction.products) if name not in model.species]:
            raise InputError(f"Reaction {reaction.id} uses the species {some(unknown)}, which is not defined.")
    for name in (*model.rate_rules, *model.assignment_rules, *model.initial_assignments):
        if not any(name in known for known in (model.species, model.parameters, model.compartments)):
            raise InputError(f"A rule or initial assignment sets {name}, which is not defined.")
    for event, rule in model.event_rules.items():
        for name in rule.assignments:
            if not any(name in known for known in (model.species, model.parameters, model.compartments)):
                raise InputError(f"The event {event} sets {name}, which is not defined.")
    if not model.constraint_based:
        for species in model.species.values():
            if species.compartment not in model.compartments:
                raise InputError(f"Species {species.id} is in {species.compartment!r}, which is not a compartment.")
