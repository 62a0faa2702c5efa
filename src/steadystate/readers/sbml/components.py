"""The components of a libsbml model, turned into a plain model."""

import math
from dataclasses import replace
from typing import Any, NamedTuple

import libsbml

from steadystate.errors import InputError, SteadyStateError, some
from steadystate.network.expression import Expression
from steadystate.network.model import Model, Reaction, Species
from steadystate.network.requirements import can_be_checked
from steadystate.readers.sbml.consistency import check_rates_of, check_references, overruled_species, refuse_duplicates
from steadystate.readers.sbml.constraint_based import is_placeholder, mark_boundary, with_bounds
from steadystate.readers.sbml.events import read_events
from steadystate.readers.sbml.formulas import Formulas
from steadystate.readers.sbml.history import without_initial_delays
from steadystate.readers.sbml.lists import items, local_parameters
from steadystate.readers.sbml.units import read_units

_BIOMASS_PRODUCTION = 629  # Its term in the Systems Biology Ontology.


class _Rule(NamedTuple):
    kind: str  # "assignment", "rate", "algebraic", or "initial" for an initial assignment.
    target: str
    math: Any


def model_of(sbml: Any, warnings: list[str]) -> Model:
    """Read and check a libsbml model. `warnings` are those that its document has given so far."""
    return _Reader(sbml, warnings).read()


class _Reader:
    def __init__(self, sbml: Any, warnings: list[str]) -> None:
        self._sbml, self._level = sbml, sbml.getLevel()
        self._formulas = Formulas(list(items(sbml.getListOfFunctionDefinitions())))
        self._warnings = warnings
        self._given_as_nan: list[str] = []
        self._identifiers: list[str] = []  # Those that formulas can name, each as often as it is defined.
        self._parameters: dict[str, float | None] = {}
        self._parameter_units: dict[str, str] = {}
        self._names: dict[str, str] = {}
        self._rules = _rules_of(sbml)
        ruled = [rule.target for rule in self._rules if rule.kind in ("assignment", "rate")]
        assigned = [rule.target for rule in self._rules_of_kind("initial")]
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
        model = replace(model, requirements=self._constraints(model))
        return replace(model, reactions=with_bounds(self._sbml, model), warnings=self._all_warnings(model))

    def _as_written(self) -> Model:
        sbml = self._sbml
        for parameter in items(sbml.getListOfParameters()):
            self._define_parameter(parameter.getId(), parameter)
        written, places = list(items(sbml.getListOfReactions())), list(items(sbml.getListOfCompartments()))
        laws = [self._law(item) for item in written]
        kinetic = not laws or any(law is not None for law in laws) or bool(self._rules_of_kind("rate"))
        species = [self._species(item) for item in items(sbml.getListOfSpecies())]
        reactions = [self._reaction(item, law, kinetic) for item, law in zip(written, laws)]
        refuse_duplicates([item.id for item in reactions], "reaction identifier")
        compartments = {item.getId(): self._size(item) for item in places}
        self._identifiers += [item.id for item in species] + [item.getId() for item in places]
        self._names |= {item.getId(): item.getName() for item in places}
        events = read_events(sbml, self._formulas)
        algebraic = self._rules_of_kind("algebraic")
        equations = [self._formulas.convert(rule.math, "an algebraic rule") for rule in algebraic]
        species = species if kinetic else mark_boundary(species, reactions, self._level)
        return Model(
            id=sbml.getId(),
            name=sbml.getName(),
            species={item.id: item for item in species},
            reactions={item.id: item for item in reactions},
            compartments=compartments,
            parameters=self._parameters,
            initial_assignments=self._by_target("initial"),
            assignment_rules=self._by_target("assignment"),
            rate_rules=self._by_target("rate"),
            events=tuple(events),
            event_rules=events,
            algebraic_rules=len(equations),
            algebraic_equations=tuple(equations),
            not_constant=_not_constant(sbml) if equations else frozenset(),
            constraint_based=not kinetic,
            units=read_units(sbml, self._parameter_units),
            names={identifier: name for identifier, name in self._names.items() if name},
        )

    def _constraints(self, model: Model) -> dict[str, Expression]:
        """Read the constraints that a steady state can be held to. The others are no reason to refuse a model."""
        found: dict[str, Expression] = {}
        constraints = [item.getMath() for item in items(self._sbml.getListOfConstraints()) if item.isSetMath()]
        formulas = Formulas(list(items(self._sbml.getListOfFunctionDefinitions())) if constraints else [])
        for tree in constraints:
            try:
                formula = formulas.convert(tree, "a constraint")
            except SteadyStateError:
                formula = None
            if formula is not None and can_be_checked(model, formula):
                found[libsbml.formulaToL3String(tree)] = formula
            else:
                self._warnings.append("A constraint of the model is not about its state alone, and was not checked.")
        return found

    def _all_warnings(self, model: Model) -> tuple[str, ...]:
        warnings = [*self._warnings, *self._formulas.warnings]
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

    def _define_parameter(self, name: str, parameter: Any) -> None:
        self._define(name, self._number(parameter.getValue(), name) if parameter.isSetValue() else None)
        self._parameter_units[name] = parameter.getUnits()
        self._names[name] = parameter.getName()

    def _number(self, value: float, name: str) -> float | None:
        if math.isnan(value):
            self._given_as_nan.append(name)
            return None
        return value

    def _rules_of_kind(self, kind: str) -> list[_Rule]:
        return [rule for rule in self._rules if rule.kind == kind]

    def _by_target(self, kind: str) -> dict[str, Expression]:
        return {rule.target: self._formulas.convert(rule.math, rule.target) for rule in self._rules_of_kind(kind)}

    def _size(self, compartment: Any) -> float | None:
        size = self._number(compartment.getSize(), compartment.getId()) if compartment.isSetSize() else None
        return 1.0 if size is None and compartment.getSpatialDimensionsAsDouble() == 0 else size

    def _species(self, species: Any) -> Species:
        name = species.getId()
        initial = amount = self._number(species.getInitialAmount(), name) if species.isSetInitialAmount() else None
        if amount is None and species.isSetInitialConcentration():
            initial = self._number(species.getInitialConcentration(), name)
        return Species(
            id=name,
            name=species.getName(),
            compartment=species.getCompartment(),
            initial=initial,
            initial_is_amount=amount is not None,
            symbol_is_amount=species.getHasOnlySubstanceUnits(),
            held=species.getBoundaryCondition() or species.getConstant(),
            conversion_factor=species.getConversionFactor() or self._sbml.getConversionFactor() or None,
        )

    def _law(self, reaction: Any) -> Expression | None:
        name, law = reaction.getId(), reaction.getKineticLaw()
        node = None if law is None else _math_of(law, name)
        if node is None or is_placeholder(node):
            return None
        local = {}
        for parameter in local_parameters(law):
            identifier = self._local_identifier(parameter.getId(), name)
            local[identifier] = local[parameter.getId()] = f"{name}.{identifier}"
            self._define_parameter(local[identifier], parameter)
        return self._formulas.convert(node, name, local)

    def _local_identifier(self, written: str, reaction: str) -> str:
        """Drop what cannot be seen in an identifier. With it, the law would take a global value of the same look."""
        identifier = "".join(mark for mark in written if mark.isprintable() and not mark.isspace())
        if not identifier:
            raise InputError(f"Reaction {reaction} has a local parameter without an identifier.")
        if not libsbml.SyntaxChecker.isValidSBMLSId(written):
            self._warnings.append(
                f"The local parameter {written!a} of {reaction} has no valid identifier. It counts only where the "
                f"law says {identifier}."
            )
        return identifier

    def _reaction(self, reaction: Any, law: Expression | None, kinetic: bool) -> Reaction:
        name = reaction.getId()
        return Reaction(
            id=name,
            name=reaction.getName(),
            reactants=self._side(reaction.getListOfReactants(), name, kinetic),
            products=self._side(reaction.getListOfProducts(), name, kinetic),
            law=law,
            biomass=reaction.getSBOTerm() == _BIOMASS_PRODUCTION,
            fast=kinetic and reaction.isSetFast() and reaction.getFast(),
        )

    def _side(self, references: Any, reaction: str, kinetic: bool) -> dict[str, Expression]:
        side: dict[str, Expression] = {}
        for reference in items(references):
            species, coefficient = reference.getSpecies(), self._coefficient(reference, reaction, kinetic)
            if (earlier := side.get(species)) is not None:
                numbers = isinstance(earlier, float) and isinstance(coefficient, float)
                coefficient = earlier + coefficient if numbers else ("plus", earlier, coefficient)  # type: ignore[operator]
            side[species] = coefficient
        return side

    def _coefficient(self, reference: Any, reaction: str, kinetic: bool) -> Expression:
        """The stoichiometry of a species reference: a number, a formula, or the parameter that its identifier is."""
        if self._level == 2 and reference.isSetStoichiometryMath() and reference.getStoichiometryMath().isSetMath():
            return self._formulas.convert(reference.getStoichiometryMath().getMath(), reaction)
        given = self._stoichiometry(reference)
        # Without kinetics or assignments, no formula can name a coefficient or set it.
        name = reference.getId() if self._level > 2 and (kinetic or self._targets) else ""
        value = math.nan if given is None else given
        if not math.isfinite(value) and name not in self._targets:
            if given is not None:
                kind = "a NaN" if math.isnan(value) else "an infinite"
                raise InputError(f"Reaction {reaction} has {kind} stoichiometry for {reference.getSpecies()}.")
            self._warnings.append(f"{reaction} gives no stoichiometry for {reference.getSpecies()}; 1 was assumed.")
            value = 1.0
        if name:
            self._define(name, value)
        return name or value

    def _stoichiometry(self, reference: Any) -> float | None:
        value = reference.getStoichiometry()
        if self._level > 2:
            return value if math.isfinite(value) or reference.isSetStoichiometry() else None
        if reference.isSetStoichiometryMath():
            return None
        denominator = reference.getDenominator()
        return value / denominator if denominator else math.inf


def _math_of(element: Any, where: str) -> Any:
    """The syntax tree of a rule or a kinetic law, or None. Level 1 has them as text, which may not parse."""
    node = element.getMath()
    if node is None and element.isSetFormula():
        raise InputError(f"The formula {element.getFormula()[:60]!r} of {where} cannot be read.")
    return node


def _rules_of(sbml: Any) -> list[_Rule]:
    """The rules and initial assignments that have mathematics."""
    rules = [
        _Rule(_kind_of(item), item.getVariable(), node)
        for item in items(sbml.getListOfRules())
        if (node := _math_of(item, "a rule")) is not None
    ]
    assignments = items(sbml.getListOfInitialAssignments())
    return rules + [_Rule("initial", item.getSymbol(), item.getMath()) for item in assignments if item.isSetMath()]


def _kind_of(rule: Any) -> str:
    return "algebraic" if rule.isAlgebraic() else "rate" if rule.isRate() else "assignment"


def _not_constant(sbml: Any) -> frozenset[str]:
    """The identifiers whose values may change. Level 1 declares none of them constant."""
    elements = [*sbml.getListOfSpecies(), *sbml.getListOfParameters(), *sbml.getListOfCompartments()]
    for reaction in sbml.getListOfReactions() if sbml.getLevel() > 2 else ():
        elements += [*reaction.getListOfReactants(), *reaction.getListOfProducts()]
    return frozenset(
        item.getId() for item in elements if item.getId() and (sbml.getLevel() == 1 or not item.getConstant())
    )
