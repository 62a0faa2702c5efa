"""An SBML document of any level to a plain model."""

import math
from dataclasses import replace
from typing import Any

import libsbml

from steadystate.errors import InputError, some
from steadystate.network.expression import Expression, substitute
from steadystate.network.labels import with_label
from steadystate.network.model import Model, Reaction, Source, Species
from steadystate.network.scope import deep_formulas
from steadystate.readers.markup import checked_sbml
from steadystate.readers.neighbours import Place
from steadystate.readers.sbml.consistency import check_rates_of, check_references, overruled_species, refuse_duplicates
from steadystate.readers.sbml.constraint_based import is_placeholder, mark_boundary, read_bounds
from steadystate.readers.sbml.document import Plain, parse_document, parse_quickly
from steadystate.readers.sbml.events import not_constant, read_events
from steadystate.readers.sbml.history import without_initial_delays
from steadystate.readers.sbml.label import read_label
from steadystate.readers.sbml.lists import items
from steadystate.readers.sbml.mathml import Formulas
from steadystate.readers.sbml.participants import Sides
from steadystate.readers.sbml.submodels import files_on_disk, flatten, has_submodels, with_usual_prefix
from steadystate.readers.sbml.units import read_units

_SBO_BIOMASS_PRODUCTION = 629


def read_sbml(text: str, name: str, place: Place | None) -> Model:
    whole, lean = checked_sbml(with_usual_prefix(text, name), name)
    warnings: list[str] = []
    document, plain = parse_quickly(lean, name, warnings)
    source, label = Source(sbml=whole), read_label(whole)
    if has_submodels(document):
        document, plain = parse_document(whole, name, []), Plain()
        included = flatten(document, name, place, warnings)
        source = Source(sbml=libsbml.writeSBMLToString(document), includes=files_on_disk(included))
        label = read_label(whole, *(item.text for item in included.values()))
    with deep_formulas():
        model = _Reader(document.getModel(), plain, warnings).read()
    return with_label(replace(model, source=source), label)


class _Reader:
    def __init__(self, sbml: Any, plain: Plain, warnings: list[str]) -> None:
        self._sbml = sbml
        self._participants, self._plain_laws = plain
        self._level = sbml.getLevel()
        self._formulas = Formulas(sbml)
        self._warnings = warnings
        self._given_as_nan: list[str] = []
        self._identifiers: list[str] = []  # Those that formulas can name, each as often as it is defined.
        self._parameters: dict[str, float | None] = {}
        self._rules = [rule for rule in items(sbml.getListOfRules()) if self._formula(rule, "a rule") is not None]
        self._assignments = [item for item in items(sbml.getListOfInitialAssignments()) if item.isSetMath()]
        ruled = [rule.getVariable() for rule in self._rules if not rule.isAlgebraic()]
        assigned = [item.getSymbol() for item in self._assignments]
        refuse_duplicates(ruled, "rule for")
        refuse_duplicates(assigned, "initial assignment to")
        self._targets = {*ruled, *assigned}

    def read(self) -> Model:
        model = self._as_written()
        refuse_duplicates(self._identifiers, "identifier")
        check_references(model)
        if self._formulas.has_rate_of:
            check_rates_of(model)
        if self._formulas.has_delay:
            model = replace(model, initial_assignments=without_initial_delays(model))
        bounds = read_bounds(self._sbml, model)
        bounded = {name: replace(model.reactions[name], bounds=pair) for name, pair in bounds.items()}
        return replace(model, reactions={**model.reactions, **bounded}, warnings=self._all_warnings(model))

    def _as_written(self) -> Model:
        sbml, rules = self._sbml, self._rules
        for parameter in items(sbml.getListOfParameters()):
            self._define(parameter.getId(), self._number(parameter, "Value"))
        elements = list(items(sbml.getListOfReactions()))
        laws = [self._law(*pair) for pair in zip(elements, self._plain_laws or [None] * len(elements))]
        kinetic = not laws or any(law is not None for law in laws) or any(rule.isRate() for rule in rules)
        factor = sbml.getConversionFactor() or None
        species = [self._species(item, factor) for item in items(sbml.getListOfSpecies())]
        participants = self._participants or [self._sides(item, kinetic) for item in elements]
        reactions = [self._reaction(*parts, kinetic) for parts in zip(elements, participants, laws)]
        refuse_duplicates([item.id for item in reactions], "reaction identifier")
        compartments = [(item.getId(), self._size(item)) for item in items(sbml.getListOfCompartments())]
        self._identifiers += [*(item.id for item in species), *(name for name, _ in compartments)]
        events = read_events(sbml, self._formulas)
        equations = tuple(
            self._formulas.convert(rule.getMath(), "an algebraic rule") for rule in rules if rule.isAlgebraic()
        )
        return Model(
            id=sbml.getId(),
            name=sbml.getName(),
            species={
                item.id: item for item in (species if kinetic else mark_boundary(species, reactions, self._level))
            },
            reactions={item.id: item for item in reactions},
            compartments=dict(compartments),
            parameters=self._parameters,
            initial_assignments=self._by_target({item.getSymbol(): item for item in self._assignments}),
            assignment_rules=self._by_target({rule.getVariable(): rule for rule in rules if rule.isAssignment()}),
            rate_rules=self._by_target({rule.getVariable(): rule for rule in rules if rule.isRate()}),
            events=tuple(events),
            event_rules=events,
            algebraic_rules=len(equations),
            algebraic_equations=equations,
            not_constant=not_constant(sbml) if equations else frozenset(),
            constraint_based=not kinetic,
            units=read_units(sbml),
        )

    def _all_warnings(self, model: Model) -> tuple[str, ...]:
        warnings = [*self._warnings, *self._formulas.warnings]
        if self._sbml.getNumConstraints():
            warnings.append("The model's constraints were not checked.")
        if overruled := overruled_species(model):
            warnings.append(
                f"Both a rule and reactions change {some(overruled)}, which SBML forbids. The rule alone was applied."
            )
        computed = {*model.initial_assignments, *model.assignment_rules}
        if not model.constraint_based and (unset := [name for name in self._given_as_nan if name not in computed]):
            warnings.append(f"The file gives NaN (not a number) for {some(unset)}, which counts as no value.")
        return tuple(dict.fromkeys(warnings))

    def _define(self, name: str, value: float | None) -> None:
        self._identifiers.append(name)
        self._parameters[name] = value

    def _number(self, element: Any, attribute: str, owner: str = "") -> float | None:
        if not getattr(element, f"isSet{attribute}")():
            return None
        if math.isnan(value := getattr(element, f"get{attribute}")()):
            self._given_as_nan.append(owner + element.getId())
            return None
        return float(value)

    def _formula(self, element: Any, where: str) -> Any:
        """Its syntax tree, if it has mathematics. Level 1 has formulas as text, which may not parse."""
        node = element.getMath()
        if node is None and element.isSetFormula():
            raise InputError(f"The formula {element.getFormula()[:60]!r} of {where} cannot be read.")
        return node

    def _by_target(self, elements: dict[str, Any]) -> dict[str, Expression]:
        return {name: self._formulas.convert(element.getMath(), name) for name, element in elements.items()}

    def _size(self, compartment: Any) -> float | None:
        size = self._number(compartment, "Size")
        return 1.0 if size is None and compartment.getSpatialDimensionsAsDouble() == 0 else size

    def _species(self, species: Any, conversion_factor: str | None) -> Species:
        amount = self._number(species, "InitialAmount")
        return Species(
            id=species.getId(),
            name=species.getName(),
            compartment=species.getCompartment(),
            initial=self._number(species, "InitialConcentration") if amount is None else amount,
            initial_is_amount=amount is not None,
            symbol_is_amount=species.getHasOnlySubstanceUnits(),
            held=species.getBoundaryCondition() or species.getConstant(),
            conversion_factor=species.getConversionFactor() or conversion_factor,
        )

    def _law(self, reaction: Any, plain: Expression | None) -> Expression | None:
        if (law := reaction.getKineticLaw()) is None:
            return plain
        name, local = reaction.getId(), {}
        if plain is None and ((node := self._formula(law, name)) is None or is_placeholder(node)):
            return None
        for parameter in items(law.getListOfLocalParameters() if self._level > 2 else law.getListOfParameters()):
            if not (identifier := parameter.getId()):
                raise InputError(f"Reaction {name} has a local parameter without an identifier.")
            local[identifier] = f"{name}.{identifier}"
            self._define(local[identifier], self._number(parameter, "Value", f"{name}."))
        return self._formulas.convert(node, name, local) if plain is None else substitute(plain, local)

    def _reaction(self, reaction: Any, sides: Sides, law: Expression | None, kinetic: bool) -> Reaction:
        return Reaction(
            id=reaction.getId(),
            name=reaction.getName(),
            reactants=sides[0],
            products=sides[1],
            law=law,
            biomass=reaction.getSBOTerm() == _SBO_BIOMASS_PRODUCTION,
            fast=kinetic and reaction.isSetFast() and reaction.getFast(),
        )

    def _sides(self, reaction: Any, kinetic: bool) -> Sides:
        name = reaction.getId()
        return self._side(reaction.getListOfReactants(), name, kinetic), self._side(
            reaction.getListOfProducts(), name, kinetic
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
        value: float = reference.getStoichiometry()
        if self._level == 2 and reference.isSetStoichiometryMath():
            return self._formulas.convert(reference.getStoichiometryMath().getMath(), reaction)
        if self._level < 3:
            denominator = reference.getDenominator()
            value = value / denominator if denominator else math.inf
        # Without kinetics or assignments, no formula can name a coefficient or set it.
        name = reference.getId() if self._level > 2 and (kinetic or self._targets) else ""
        if not math.isfinite(value) and name not in self._targets:
            if self._level < 3 or reference.isSetStoichiometry():
                kind = "a NaN" if math.isnan(value) else "an infinite"
                raise InputError(f"Reaction {reaction} has {kind} stoichiometry for {reference.getSpecies()}.")
            self._warnings.append(f"{reaction} gives no stoichiometry for {reference.getSpecies()}; 1 was assumed.")
            value = 1.0
        if name:
            self._define(name, value)
        return name or value
