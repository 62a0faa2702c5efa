"""An estimated model as plain SBML Level 3, with units, links to databases, and the origin of each value."""

import re
from collections.abc import Sequence
from html import escape
from typing import Any

import libsbml

from steadystate.network.expression import Expression
from steadystate.network.labels import NAMESPACE
from steadystate.results.blueprint import Blueprint, CellReaction, CellSpecies, Parameter
from steadystate.results.parameterization import Estimate
from steadystate.writers.sbml.network import math_node
from steadystate.writers.sbml.notes import set_label, xml_text

_MMOL, _PER_HOUR = (libsbml.UNIT_KIND_MOLE, 1, -3, 1), (libsbml.UNIT_KIND_SECOND, -1, 0, 3600)
_UNITS = {  # Each factor's kind, exponent, power of ten and multiplier.
    "mmol": [_MMOL],
    "hour": [(libsbml.UNIT_KIND_SECOND, 1, 0, 3600)],
    "mM": [_MMOL, (libsbml.UNIT_KIND_LITRE, -1, 0, 1)],
    "per_hour": [_PER_HOUR],
    "mmol_per_hour": [_MMOL, _PER_HOUR],
}
_OPERATORS = {
    "plus": libsbml.AST_PLUS,
    "minus": libsbml.AST_MINUS,
    "negative": libsbml.AST_MINUS,
    "times": libsbml.AST_TIMES,
    "divide": libsbml.AST_DIVIDE,
    "power": libsbml.AST_POWER,
    "exp": libsbml.AST_FUNCTION_EXP,
}
_SBO_BIOMASS_PRODUCTION = 629
_ADDRESS = re.compile(r"(https?|urn):[!-~]+")


def cell_sbml(blueprint: Blueprint) -> str:
    document = libsbml.SBMLDocument(3, 1)
    sbml = document.createModel()
    sbml.setId(blueprint.id)
    sbml.setName(xml_text(blueprint.name))
    paragraphs = "".join(f"<p>{escape(xml_text(note))}</p>" for note in blueprint.notes)
    sbml.setNotes(f'<body xmlns="http://www.w3.org/1999/xhtml">{paragraphs}</body>')
    set_label(sbml, "estimated")
    _declare_units(sbml)
    for identifier, name in blueprint.compartments.items():
        compartment = sbml.createCompartment()
        compartment.setId(identifier)
        compartment.setName(xml_text(name))
        compartment.setSize(blueprint.volume)
        compartment.setUnits("litre")
        compartment.setSpatialDimensions(3)
        compartment.setConstant(True)
    for species in blueprint.species:
        _fill_species(sbml.createSpecies(), species)
    for parameter in blueprint.parameters:
        _fill_parameter(element := sbml.createParameter(), parameter)
        element.setConstant(True)
    for reaction in blueprint.reactions:
        _fill_reaction(sbml.createReaction(), reaction)
    return libsbml.writeSBMLToString(document)


def _declare_units(sbml: Any) -> None:
    for identifier, factors in _UNITS.items():
        definition = sbml.createUnitDefinition()
        definition.setId(identifier)
        for kind, exponent, scale, multiplier in factors:
            unit = definition.createUnit()
            unit.setKind(kind)
            unit.setExponent(exponent)
            unit.setScale(scale)
            unit.setMultiplier(multiplier)
    sbml.setSubstanceUnits("mmol")
    sbml.setExtentUnits("mmol")
    sbml.setTimeUnits("hour")
    sbml.setVolumeUnits("litre")


def _fill_species(element: Any, species: CellSpecies) -> None:
    _describe(element, species.id, species.name, species.links, species.estimate)
    element.setCompartment(species.compartment)
    element.setInitialConcentration(species.concentration)
    element.setSubstanceUnits("mmol")
    element.setHasOnlySubstanceUnits(False)
    element.setBoundaryCondition(species.held)
    element.setConstant(False)


def _fill_parameter(element: Any, parameter: Parameter) -> None:
    element.setId(parameter.id)
    element.setValue(parameter.value)
    element.setUnits(parameter.unit)
    if parameter.estimate:
        element.setAnnotation(_origin(parameter.estimate))


def _fill_reaction(element: Any, reaction: CellReaction) -> None:
    _describe(element, reaction.id, reaction.name, reaction.links, reaction.estimate)
    element.setReversible(reaction.reversible)
    element.setFast(False)
    if reaction.is_growth:
        element.setSBOTerm(_SBO_BIOMASS_PRODUCTION)
    for species, coefficient in reaction.coefficients.items():
        reference = element.createReactant() if coefficient < 0 else element.createProduct()
        reference.setSpecies(species)
        reference.setStoichiometry(abs(coefficient))
        reference.setConstant(True)
    law = element.createKineticLaw()
    for constant in reaction.constants:
        _fill_parameter(law.createLocalParameter(), constant)
    law.setMath(_math(reaction.law))


def _describe(element: Any, identifier: str, name: str, links: Sequence[str], estimate: Estimate) -> None:
    element.setId(identifier)
    element.setMetaId(f"meta_{identifier}")
    element.setName(xml_text(name))
    element.setAnnotation(_origin(estimate))
    if addresses := [link for link in dict.fromkeys(links) if _ADDRESS.fullmatch(link)]:
        term = libsbml.CVTerm(libsbml.BIOLOGICAL_QUALIFIER)
        term.setBiologicalQualifierType(libsbml.BQB_IS)
        for address in addresses:
            term.addResource(address)
        element.addCVTerm(term)


def _origin(estimate: Estimate) -> str:
    """Write where a value comes from, as in <origin quantity="Km" is="adjusted" measured="0.2" unit="mM"/>."""
    attributes = f'quantity="{estimate.quantity}" is="{estimate.origin}"'
    if estimate.measured is not None:
        attributes += f' measured="{estimate.measured:.9g}" change="{estimate.change:.9g}" unit="{estimate.unit}"'
    return f'<origin xmlns="{NAMESPACE}" {attributes}/>'


def _math(expression: Expression) -> Any:
    if isinstance(expression, tuple):
        return math_node(_OPERATORS[expression[0]], *map(_math, expression[1:]))
    node = math_node(expression)
    if not isinstance(expression, str):
        node.setUnits("dimensionless")
    return node
