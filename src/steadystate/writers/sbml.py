"""The model that was solved, as SBML, with the steady state as its initial values."""

from collections.abc import Iterator
from html import escape
from typing import TYPE_CHECKING, Any

import libsbml

from steadystate.network.model import Model
from steadystate.network.scope import InitialScope, deep_formulas
from steadystate.network.written_laws import with_written_laws
from steadystate.writers.sbml_network import network_document, set_mass_action
from steadystate.writers.text import printable

if TYPE_CHECKING:
    from steadystate.results.steady import Result


def steady_sbml(result: "Result") -> str:
    """A kinetic model keeps its own document, annotations included. A network without kinetics gets a new one."""
    model = result.model
    with deep_formulas():
        if model.source.sbml is None or model.lawless:
            document = network_document(model, result.concentrations)
        else:
            document = libsbml.readSBMLFromString(model.source.sbml)
            if document.getLevel() == 1:  # It has no initial concentrations.
                document.setLevelAndVersion(2, 4, False)
            _apply_options(document.getModel(), model)
            _set_state(document.getModel(), result)
    remarks = [
        f"The initial values are a steady state, found by steadystate {result.provenance['version']}.",
        *result.warnings,
    ]
    paragraphs = "".join(f"<p>{escape(printable(remark))}</p>" for remark in remarks)
    document.appendNotes(f'<body xmlns="http://www.w3.org/1999/xhtml">{paragraphs}</body>')
    return libsbml.writeSBMLToString(document)


def _apply_options(sbml: Any, model: Model) -> None:
    """Make the document the model that was solved."""
    sbml.getListOfEvents().clear()
    for rule in list(sbml.getListOfRules()):
        if rule.getVariable() not in model.assignment_rules and rule.getVariable() not in model.rate_rules:
            sbml.removeRuleByVariable(rule.getVariable())
    for species in sbml.getListOfSpecies():
        if model.species[species.getId()].held and not species.getConstant():
            species.setBoundaryCondition(True)
    scope = InitialScope(with_written_laws(model))
    amounts = {item.id: item.compartment for item in model.species.values() if item.symbol_is_amount}
    for reaction in sbml.getListOfReactions():
        name, source = reaction.getId(), model.reactions[reaction.getId()]
        if model.ln_constants is not None:
            reactants, products = (
                {key: scope.evaluate(n) for key, n in side.items()} for side in (source.reactants, source.products)
            )
            set_mass_action(reaction, model.ln_constants[name], reactants, products, amounts)
            reaction.setReversible(True)
            continue
        law = reaction.getKineticLaw()
        for parameter in law.getListOfLocalParameters() if sbml.getLevel() > 2 else law.getListOfParameters():
            if (value := model.parameters[f"{name}.{parameter.getId()}"]) is not None:
                parameter.setValue(value)
    for element in _with_formulas(sbml):
        element.setMath(_frozen(element.getMath().deepCopy(), model.time))


def _with_formulas(sbml: Any) -> Iterator[Any]:
    elements = [*sbml.getListOfRules(), *sbml.getListOfFunctionDefinitions()]
    for reaction in sbml.getListOfReactions():
        references = [*reaction.getListOfReactants(), *reaction.getListOfProducts()]
        elements += [reaction.getKineticLaw(), *(reference.getStoichiometryMath() for reference in references)]
    return (element for element in elements if element is not None and element.isSetMath())


def _frozen(node: Any, time: float) -> Any:
    """The formula with time at its frozen value, and without delays."""
    while node.getType() == libsbml.AST_FUNCTION_DELAY:
        node = node.getChild(0).deepCopy()
    if node.getType() == libsbml.AST_NAME_TIME:
        node = libsbml.ASTNode(libsbml.AST_REAL)
        node.setValue(time)
    for k in range(node.getNumChildren()):
        child = node.getChild(k)
        if (frozen := _frozen(child, time)) is not child:
            node.replaceChild(k, frozen)
    return node


def _set_state(sbml: Any, result: "Result") -> None:
    """Initial assignments become numbers, since they would give other values from the new initial state."""
    model, scope = result.model, InitialScope(with_written_laws(result.model))
    sbml.getListOfInitialAssignments().clear()
    for item in result.species:
        species = sbml.getSpecies(item.id)
        species.unsetInitialAmount()
        species.unsetInitialConcentration()
        if model.species[item.id].symbol_is_amount or sbml.getCompartment(item.compartment).getSpatialDimensions() == 0:
            species.setInitialAmount(item.amount)
        else:
            species.setInitialConcentration(item.concentration)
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
        if name in result.values:
            assign(result.values[name])
        elif name in model.initial_assignments or name in model.compartments or model.parameters.get(name) is not None:
            assign(scope.value(name))
