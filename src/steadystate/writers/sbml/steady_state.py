"""The model that was solved, as SBML, with the steady state as its initial values."""

import sys
from typing import Any

import libsbml

from steadystate.errors import OutputError
from steadystate.network.factors import SCALE
from steadystate.network.model import Model, Reaction
from steadystate.network.scope import InitialScope, deep_formulas
from steadystate.network.written_laws import with_written_laws
from steadystate.results.steady import Result
from steadystate.writers.sbml.frozen_time import freeze_time, has_value
from steadystate.writers.sbml.network import math_node, network_document, set_mass_action
from steadystate.writers.sbml.notes import add_notes


def steady_sbml(result: Result) -> str:
    """Write the model at its steady state. A kinetic model keeps its own document, annotations included."""
    model = result.model
    with deep_formulas():
        if model.ln_constants is not None and model.lawless:
            document = network_document(model, result.concentrations, result.values)
        elif model.source.sbml is not None:
            document = libsbml.readSBMLFromString(model.source.sbml)
            if document.getLevel() == 1:  # It has no initial concentrations.
                document.setLevelAndVersion(2, 4, False)
            sbml = document.getModel()
            _apply_holds(sbml, model)
            _apply_laws(sbml, model)
            freeze_time(sbml, result)
            _set_state(sbml, result)
            _keep_concentrations(sbml, result)
        else:
            raise OutputError("A model with kinetic laws can be written as SBML only if it was read from SBML.")
    _assign_subnormals(document.getModel())
    add_notes(document, result)
    return libsbml.writeSBMLToString(document)


def _apply_holds(sbml: Any, model: Model) -> None:
    """Remove the rules of what is held, and the events: they were ignored, or the state is the one after them."""
    ruled = {*model.assignment_rules, *model.rate_rules}
    sbml.getListOfEvents().clear()
    for rule in list(sbml.getListOfRules()):
        if not rule.isAlgebraic() and rule.getVariable() not in ruled:
            sbml.removeRuleByVariable(rule.getVariable())
    for species in sbml.getListOfSpecies():
        if model.species[species.getId()].held and not species.getConstant():
            species.setBoundaryCondition(True)
    if model.algebraic_equations:  # They determine whatever is not declared constant and has no other cause.
        assigned = {name for event in model.event_rules.values() for name in event.assignments}
        held = {name for name, species in model.species.items() if species.held}
        moving = ruled | (model.not_constant - assigned) | (model.species.keys() - held)
        for item in (*sbml.getListOfParameters(), *sbml.getListOfCompartments(), *sbml.getListOfSpecies()):
            if item.getId() not in moving and not _is_diluted(model, item.getId()):
                item.setConstant(True)


def _is_diluted(model: Model, name: str) -> bool:
    """Whether it is a species whose compartment may change its size."""
    place = model.species[name].compartment if name in model.species else None
    return place in model.assignment_rules or place in model.rate_rules or place in model.not_constant


def _apply_laws(sbml: Any, model: Model) -> None:
    scope = InitialScope(with_written_laws(model))
    amounts = {item.id: item.compartment for item in model.species.values() if item.symbol_is_amount}
    for reaction in sbml.getListOfReactions():
        name, source = reaction.getId(), model.reactions[reaction.getId()]
        if reaction.getFast() and not source.fast:
            reaction.setFast(False)
        if model.ln_constants is not None:
            reactants, products = (
                {key: scope.evaluate(n) for key, n in side.items()} for side in (source.reactants, source.products)
            )
            set_mass_action(reaction, model.ln_constants[name], reactants, products, amounts)
            reaction.setReversible(True)
        else:
            _update_law(reaction, source, scope)


def _update_law(reaction: Any, source: Reaction, scope: InitialScope) -> None:
    model, law = scope.model, reaction.getKineticLaw() or reaction.createKineticLaw()
    if source.law == 0.0:  # Knocked out.
        law.setMath(math_node(0.0))
    elif (factor := model.parameters.get(SCALE + source.id)) is not None:
        law.setMath(math_node(libsbml.AST_TIMES, math_node(factor), law.getMath().deepCopy()))
    for parameter in law.getListOfLocalParameters() if reaction.getLevel() > 2 else law.getListOfParameters():
        if model.parameters.get(name := f"{source.id}.{parameter.getId()}") is not None:
            parameter.setValue(scope.value(name))


def _set_state(sbml: Any, result: Result) -> None:
    """Set the initial values. Initial assignments become numbers, since they would now give other values."""
    model, scope = result.model, InitialScope(with_written_laws(result.model))
    sbml.getListOfInitialAssignments().clear()
    for item in result.species:
        species, source = sbml.getSpecies(item.id), model.species[item.id]
        species.unsetInitialAmount()
        species.unsetInitialConcentration()
        # What has no steady value starts where it started before.
        if source.symbol_is_amount or sbml.getCompartment(item.compartment).getSpatialDimensionsAsDouble() == 0:
            species.setInitialAmount(item.amount if has_value(item.amount) else scope.amount(source))
        else:
            settled = has_value(item.concentration)
            species.setInitialConcentration(item.concentration if settled else item.initial_concentration)
    setters = {item.getId(): item.setValue for item in sbml.getListOfParameters()}
    setters |= {
        item.getId(): item.setSize for item in sbml.getListOfCompartments() if item.getSpatialDimensionsAsDouble() != 0
    }
    for reaction in sbml.getListOfReactions() if sbml.getLevel() > 2 else ():
        setters |= {
            item.getId(): item.setStoichiometry
            for item in (*reaction.getListOfReactants(), *reaction.getListOfProducts())
        }
    for name, assign in setters.items():
        if has_value(result.values.get(name)):
            assign(result.values[name])
        elif name in model.assignment_rules:
            continue
        elif name in model.initial_assignments or name in model.compartments or model.parameters.get(name) is not None:
            assign(scope.value(name))


def _keep_concentrations(sbml: Any, result: Result) -> None:
    """Add a rule for each held concentration. Without one, a boundary species keeps its amount in a new volume."""
    for name, source in result.model.species.items():
        if source.held and source.keeps_concentration and _is_diluted(result.model, name):
            formula = math_node(float(result.concentrations[name]))
            if source.symbol_is_amount:
                formula = math_node(libsbml.AST_TIMES, formula, math_node(source.compartment))
            species, rule = sbml.getSpecies(name), sbml.createAssignmentRule()
            species.setConstant(False)
            species.setBoundaryCondition(True)
            rule.setVariable(name)
            rule.setMath(formula)


def _assign_subnormals(sbml: Any) -> None:
    """Give numbers below 2.2e-308 as initial assignments, since libsbml cannot read them in an attribute."""
    if (sbml.getLevel(), sbml.getVersion()) < (2, 2):  # It has no initial assignments.
        return
    for species in sbml.getListOfSpecies():
        is_amount = species.isSetInitialAmount()
        value = species.getInitialAmount() if is_amount else species.getInitialConcentration()
        if 0 < abs(value) < sys.float_info.min:
            (species.setInitialAmount if is_amount else species.setInitialConcentration)(0.0)
            if sbml.getAssignmentRule(species.getId()) is None:
                assignment = sbml.createInitialAssignment()
                assignment.setSymbol(species.getId())
                assignment.setMath(math_node(value))
