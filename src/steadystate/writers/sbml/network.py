"""A mass-action network as a new SBML Level 3 document."""

import math
import re
from collections.abc import Iterable, Mapping
from typing import Any

import libsbml

from steadystate.errors import OutputError
from steadystate.network.model import Model
from steadystate.network.scope import InitialScope
from steadystate.writers.sbml.notes import xml_text


def network_document(model: Model, concentrations: Mapping[str, float], values: Mapping[str, float]) -> Any:
    """Build the document of a model that has `ln_constants` and no rate rules.

    What an assignment rule sets is held at its steady value.
    """
    document = libsbml.SBMLDocument(3, 2)
    sbml, scope = document.createModel(), InitialScope(model, given=values)
    taken = {"kf", "kr"}
    species_ids, reaction_ids = (
        sbml_identifiers(model.species, "M_", taken),
        sbml_identifiers(model.reactions, "R_", taken),
    )
    places = sbml_identifiers(dict.fromkeys(item.compartment for item in model.species.values()), "C_", taken)
    sbml.setId(sbml_identifiers([model.id], "model_", taken)[model.id])
    sbml.setName(xml_text(model.name))
    factors = sbml_identifiers(
        dict.fromkeys(item.conversion_factor for item in model.species.values() if item.conversion_factor), "P_", taken
    )
    for name, identifier in factors.items():
        parameter = sbml.createParameter()
        parameter.setId(identifier)
        parameter.setValue(scope.value(name))
        parameter.setConstant(True)
    for name, identifier in places.items():
        compartment = sbml.createCompartment()
        compartment.setId(identifier)
        compartment.setSize(scope.value(name) if name in model.compartments else 1.0)
        compartment.setSpatialDimensions(3)
        compartment.setConstant(True)
    for item in model.species.values():
        species = sbml.createSpecies()
        species.setId(species_ids[item.id])
        species.setName(xml_text(item.name))
        species.setCompartment(places[item.compartment])
        species.setInitialConcentration(concentrations[item.id])
        species.setBoundaryCondition(item.held or item.id in model.assignment_rules)
        species.setHasOnlySubstanceUnits(False)
        species.setConstant(False)
        if item.conversion_factor:
            species.setConversionFactor(factors[item.conversion_factor])
    for name, source in model.reactions.items():
        reaction = sbml.createReaction()
        reaction.setId(reaction_ids[name])
        reaction.setName(xml_text(source.name))
        reaction.setReversible(True)
        sides = [
            {species_ids[key]: scope.evaluate(value) for key, value in side.items()}
            for side in (source.reactants, source.products)
        ]
        for side, create in zip(sides, (reaction.createReactant, reaction.createProduct)):
            for identifier, coefficient in side.items():
                reference = create()
                reference.setSpecies(identifier)
                reference.setStoichiometry(coefficient)
                reference.setConstant(True)
        set_mass_action(reaction, (model.ln_constants or {})[name], *sides)
    return document


def set_mass_action(
    reaction: Any,
    ln_constants: tuple[float, float],
    reactants: Mapping[str, float],
    products: Mapping[str, float],
    amounts: Mapping[str, str] | None = None,
) -> None:
    """Give a reaction the law kf·Πc − kr·Πc. `amounts` has the compartments of species that mean amounts."""
    reaction.unsetKineticLaw()
    law, difference = reaction.createKineticLaw(), libsbml.ASTNode(libsbml.AST_MINUS)
    for name, ln_k, side in zip(("kf", "kr"), ln_constants, (reactants, products)):
        if 700 < abs(ln_k) < math.inf:
            raise OutputError(f"A rate constant of {reaction.getId()} is beyond the range of a number in SBML.")
        while name in reactants or name in products:
            name += "_"
        parameter = law.createLocalParameter() if reaction.getLevel() > 2 else law.createParameter()
        parameter.setId(name)
        parameter.setValue(math.exp(ln_k))
        term = math_node(name)
        for species, order in side.items():
            factor = math_node(species)
            if amounts and species in amounts:
                factor = math_node(libsbml.AST_DIVIDE, factor, math_node(amounts[species]))
            term = math_node(
                libsbml.AST_TIMES,
                term,
                factor if order == 1 else math_node(libsbml.AST_POWER, factor, math_node(float(order))),
            )
        difference.addChild(term)
    law.setMath(difference)


def math_node(content: str | float | int, *children: Any) -> Any:
    """Build a syntax tree from a name, a real number, or an operator's code with its operands."""
    node = libsbml.ASTNode(content if children else libsbml.AST_NAME)
    if isinstance(content, str):
        node.setName(content)
    elif not children:
        node.setValue(content)
    for child in children:
        node.addChild(child)
    return node


def sbml_identifiers(names: Iterable[str], prefix: str, taken: set[str]) -> dict[str, str]:
    """Make valid, distinct SBML identifiers. Those that need changing are spelled as cobra spells them."""
    found = {}
    for name in names:
        identifier = re.sub(r"\W", lambda match: f"__{ord(match[0])}__", name, flags=re.ASCII)
        if identifier != name or not libsbml.SyntaxChecker.isValidSBMLSId(name) or name in taken:
            identifier = prefix + identifier
        while identifier in taken:
            identifier += "_"
        taken.add(identifier)
        found[name] = identifier
    return found
