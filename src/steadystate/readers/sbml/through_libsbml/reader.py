"""The content of any document, from libsbml's objects."""

import math
from typing import Any

import libsbml

from steadystate.errors import InputError
from steadystate.readers.sbml import content
from steadystate.readers.sbml.content import Syntax
from steadystate.readers.sbml.through_libsbml.lists import items
from steadystate.readers.sbml.through_libsbml.mathml import syntax


def content_of(document: Any) -> content.Content:
    sbml = document.getModel()
    level, fbc = sbml.getLevel(), sbml.getPlugin("fbc")
    fbc_version = 0 if fbc is None else fbc.getPackageVersion()
    rules = [rule for item in items(sbml.getListOfRules()) if (rule := _rule(item))]
    return content.Content(
        level=level,
        id=sbml.getId(),
        name=sbml.getName(),
        conversion_factor=sbml.getConversionFactor(),
        units=_model_units(sbml),
        unit_definitions={
            item.getId(): [_unit(unit) for unit in items(item.getListOfUnits())]
            for item in items(sbml.getListOfUnitDefinitions())
        },
        functions=[_function(item) for item in items(sbml.getListOfFunctionDefinitions())],
        compartments=[_compartment(item) for item in items(sbml.getListOfCompartments())],
        species=[_species(item) for item in items(sbml.getListOfSpecies())],
        parameters=[_parameter(item) for item in items(sbml.getListOfParameters())],
        initial_assignments=[
            content.Rule("initial", item.getSymbol(), formula)
            for item in items(sbml.getListOfInitialAssignments())
            if (formula := _formula(item)) is not None
        ],
        rules=rules,
        reactions=[_reaction(item, level, fbc_version) for item in items(sbml.getListOfReactions())],
        events=[_event(item) for item in items(sbml.getListOfEvents())],
        flux_bounds=[_flux_bound(item) for item in items(fbc.getListOfFluxBounds())] if fbc_version == 1 else (),
        not_constant=_not_constant(sbml) if any(rule.kind == "algebraic" for rule in rules) else frozenset(),
        has_constraints=sbml.getNumConstraints() > 0,
    )


def _formula(element: Any) -> Syntax | None:
    return syntax(element.getMath()) if element is not None and element.isSetMath() else None


def _formula_or_text(element: Any, where: str) -> Syntax | None:
    """Level 1 has the formulas of rules and laws as text, which may not parse."""
    node = element.getMath()
    if node is None and element.isSetFormula():
        raise InputError(f"The formula {element.getFormula()[:60]!r} of {where} cannot be read.")
    return None if node is None else syntax(node)


def _model_units(sbml: Any) -> content.ModelUnits:
    if sbml.getLevel() < 3:
        return content.ModelUnits()
    return content.ModelUnits(
        sbml.getSubstanceUnits(), sbml.getVolumeUnits(), sbml.getTimeUnits(), sbml.getExtentUnits()
    )


def _unit(unit: Any) -> content.Unit:
    return content.Unit(
        kind=libsbml.UnitKind_toString(unit.getKind()),
        exponent=unit.getExponentAsDouble() if unit.isSetExponent() else 1.0,
        multiplier=unit.getMultiplier() if unit.isSetMultiplier() else 1.0,
        scale=unit.getScale() if unit.isSetScale() else 0,
    )


def _function(item: Any) -> content.Function:
    if (body := item.getBody()) is None:
        return content.Function(item.getId(), [], None)
    arguments = [item.getArgument(i).getName() or "" for i in range(item.getNumArguments())]
    return content.Function(item.getId(), arguments, syntax(body), item.getAnnotationString())


def _compartment(item: Any) -> content.Compartment:
    size = item.getSize() if item.isSetSize() else None
    return content.Compartment(item.getId(), size, item.getSpatialDimensionsAsDouble(), item.getUnits())


def _species(item: Any) -> content.Species:
    return content.Species(
        id=item.getId(),
        name=item.getName(),
        compartment=item.getCompartment(),
        amount=item.getInitialAmount() if item.isSetInitialAmount() else None,
        concentration=item.getInitialConcentration() if item.isSetInitialConcentration() else None,
        only_substance_units=item.getHasOnlySubstanceUnits(),
        held=item.getBoundaryCondition() or item.getConstant(),
        conversion_factor=item.getConversionFactor(),
        units=item.getSubstanceUnits(),
    )


def _parameter(item: Any) -> content.Parameter:
    return content.Parameter(item.getId(), item.getValue() if item.isSetValue() else None)


def _rule(item: Any) -> content.Rule | None:
    if (formula := _formula_or_text(item, "a rule")) is None:
        return None
    kind = "algebraic" if item.isAlgebraic() else "rate" if item.isRate() else "assignment"
    return content.Rule(kind, item.getVariable(), formula)


def _reaction(item: Any, level: int, fbc_version: int) -> content.Reaction:
    formula, parameters, bounds = None, [], ("", "")
    if (law := item.getKineticLaw()) is not None:
        formula = _formula_or_text(law, item.getId())
        local = law.getListOfLocalParameters() if level > 2 else law.getListOfParameters()
        parameters = [_parameter(parameter) for parameter in items(local)]
    if fbc_version > 1:
        fbc = item.getPlugin("fbc")
        bounds = fbc.getLowerFluxBound(), fbc.getUpperFluxBound()
    return content.Reaction(
        id=item.getId(),
        name=item.getName(),
        reactants=[_participant(reference, level) for reference in items(item.getListOfReactants())],
        products=[_participant(reference, level) for reference in items(item.getListOfProducts())],
        law=formula,
        parameters=parameters,
        biomass=item.getSBOTermID() == content.BIOMASS_PRODUCTION,
        fast=item.isSetFast() and item.getFast(),
        bounds=bounds,
    )


def _participant(reference: Any, level: int) -> content.Participant:
    species, value = reference.getSpecies(), reference.getStoichiometry()
    if level > 2:
        is_given = math.isfinite(value) or reference.isSetStoichiometry()
        return content.Participant(species, value if is_given else None, reference.getId())
    if level == 2 and reference.isSetStoichiometryMath():
        return content.Participant(species, None, "", _formula(reference.getStoichiometryMath()))
    denominator = reference.getDenominator()
    return content.Participant(species, value / denominator if denominator else math.inf, "")


def _event(item: Any) -> content.Event:
    trigger, assignments = item.getTrigger(), items(item.getListOfEventAssignments())
    return content.Event(
        id=item.getId(),
        trigger=_formula(trigger),
        assignments=[content.Assignment(assignment.getVariable(), _formula(assignment)) for assignment in assignments],
        delay=_formula(item.getDelay()),
        priority=_formula(item.getPriority()),
        initially_true=trigger is None or trigger.getInitialValue(),
        persistent=trigger is None or trigger.getPersistent(),
        values_from_trigger_time=item.getUseValuesFromTriggerTime(),
    )


def _flux_bound(item: Any) -> content.FluxBound:
    return content.FluxBound(item.getReaction(), item.getOperation(), item.getValue())


def _not_constant(sbml: Any) -> frozenset[str]:
    """The identifiers whose values may change. Level 1 declares none of them constant."""
    elements = [*sbml.getListOfSpecies(), *sbml.getListOfParameters(), *sbml.getListOfCompartments()]
    for reaction in sbml.getListOfReactions() if sbml.getLevel() > 2 else ():
        elements += [*reaction.getListOfReactants(), *reaction.getListOfProducts()]
    return frozenset(
        item.getId() for item in elements if item.getId() and (sbml.getLevel() == 1 or not item.getConstant())
    )
