"""The content of a plain document."""

import math
from collections.abc import Iterable
from xml.etree.ElementTree import Element

from steadystate.readers.sbml import content
from steadystate.readers.sbml.checks.tree import Tree, local_name
from steadystate.readers.sbml.plain.grammar import FBC, Level, NotPlain, plain_level
from steadystate.readers.sbml.plain.mathml import formula, function, optional_formula
from steadystate.readers.sbml.plain.values import integer, quantity, real, truth

_LOWER_BOUND, _UPPER_BOUND = f"{{{FBC}}}lowerFluxBound", f"{{{FBC}}}upperFluxBound"
_MAY_BE_CONSTANT = ("compartment", "parameter", "speciesReference")
_DIMENSIONS = {"0": 0.0, "1": 1.0, "2": 2.0, "3": 3.0}
_UNIT_KINDS = {
    "ampere", "becquerel", "candela", "coulomb", "dimensionless", "farad", "gram", "gray", "henry", "hertz", "item",
    "joule", "katal", "kelvin", "kilogram", "litre", "lumen", "lux", "metre", "mole", "newton", "ohm", "pascal",
    "radian", "second", "siemens", "sievert", "steradian", "tesla", "volt", "watt", "weber",
}  # fmt: skip


def plain_content(tree: Tree) -> tuple[content.Content, Level] | None:
    """None unless all of the document is plain. The tree must have passed its checks."""
    try:
        level = plain_level(tree)
        return _Reader(tree, level).read(), level
    except NotPlain:
        return None


class _Reader:
    def __init__(self, tree: Tree, level: Level) -> None:
        self._tree, self._level = tree, level
        self._core = tree.core_tag("")
        self._is_level_3 = level >= (3, 1)

    def read(self) -> content.Content:
        if (model := self._child(self._tree.root, "model")) is None:
            raise NotPlain
        for text in {item.get("constant", "true") for item in self._tree.core(*_MAY_BE_CONSTANT)}:
            truth(text)  # Only algebraic rules need it, but libsbml refuses a misspelt one.
        return content.Content(
            level=self._level[0],
            id=model.get("id", ""),
            name=model.get("name", ""),
            conversion_factor=model.get("conversionFactor", ""),
            units=self._model_units(model),
            unit_definitions={
                item.get("id", ""): [self._unit(unit) for unit in self._list(item, "listOfUnits")]
                for item in self._list(model, "listOfUnitDefinitions")
            },
            functions=[
                content.Function(item.get("id", ""), *function(item))
                for item in self._list(model, "listOfFunctionDefinitions")
            ],
            compartments=[self._compartment(item) for item in self._list(model, "listOfCompartments")],
            species=[_species(item) for item in self._list(model, "listOfSpecies")],
            parameters=[_parameter(item) for item in self._list(model, "listOfParameters")],
            initial_assignments=[
                content.Rule("initial", item.get("symbol", ""), formula(item))
                for item in self._list(model, "listOfInitialAssignments")
            ],
            rules=[
                content.Rule(local_name(item.tag).removesuffix("Rule"), item.get("variable", ""), formula(item))
                for item in self._list(model, "listOfRules")
            ],
            reactions=[self._reaction(item) for item in self._list(model, "listOfReactions")],
            events=[self._event(item) for item in self._list(model, "listOfEvents")],
        )

    def _child(self, element: Element, name: str) -> Element | None:
        return element.find(self._core + name)

    def _list(self, element: Element, name: str) -> Iterable[Element]:
        listing = element.find(self._core + name)
        return () if listing is None else listing

    def _model_units(self, model: Element) -> content.ModelUnits:
        if not self._is_level_3:
            return content.ModelUnits()
        return content.ModelUnits(*[model.get(f"{name}Units", "") for name in content.ModelUnits._fields])

    def _unit(self, unit: Element) -> content.Unit:
        if (kind := unit.get("kind", "")) not in _UNIT_KINDS:
            raise NotPlain
        exponent = (real if self._is_level_3 else integer)(unit.get("exponent", "1"))
        return content.Unit(kind, float(exponent), real(unit.get("multiplier", "1")), integer(unit.get("scale", "0")))

    def _compartment(self, item: Element) -> content.Compartment:
        if (written := item.get("spatialDimensions")) is None:
            dimensions = math.nan if self._is_level_3 else 3.0
        elif written in _DIMENSIONS:
            dimensions = _DIMENSIONS[written]
        else:
            raise NotPlain
        return content.Compartment(item.get("id", ""), quantity(item.get("size")), dimensions, item.get("units", ""))

    def _reaction(self, item: Element) -> content.Reaction:
        law = self._child(item, "kineticLaw")
        local = "listOfLocalParameters" if self._is_level_3 else "listOfParameters"
        return content.Reaction(
            id=item.get("id", ""),
            name=item.get("name", ""),
            reactants=self._participants(item, "listOfReactants"),
            products=self._participants(item, "listOfProducts"),
            law=None if law is None else optional_formula(law),
            parameters=[] if law is None else [_parameter(parameter) for parameter in self._list(law, local)],
            biomass=self._level >= (2, 2) and item.get("sboTerm") == content.BIOMASS_PRODUCTION,
            fast=truth(item.get("fast", "false")),
            bounds=(item.get(_LOWER_BOUND, ""), item.get(_UPPER_BOUND, "")),
        )

    def _participants(self, reaction: Element, side: str) -> list[content.Participant]:
        default = None if self._is_level_3 else "1"
        return [
            content.Participant(
                item.get("species", ""),
                quantity(item.get("stoichiometry", default)),
                item.get("id", "") if self._is_level_3 else "",
            )
            for item in self._list(reaction, side)
        ]

    def _event(self, item: Element) -> content.Event:
        trigger, delay, priority = (self._child(item, name) for name in ("trigger", "delay", "priority"))
        if trigger is None:
            raise NotPlain
        default = None if self._is_level_3 else "true"
        return content.Event(
            id=item.get("id", ""),
            trigger=formula(trigger),
            assignments=[
                content.Assignment(assignment.get("variable", ""), formula(assignment))
                for assignment in self._list(item, "listOfEventAssignments")
            ],
            delay=None if delay is None else formula(delay),
            priority=None if priority is None else formula(priority),
            initially_true=truth(trigger.get("initialValue", default)),
            persistent=truth(trigger.get("persistent", default)),
            values_from_trigger_time=truth(item.get("useValuesFromTriggerTime", default)),
        )


def _species(item: Element) -> content.Species:
    return content.Species(
        id=item.get("id", ""),
        name=item.get("name", ""),
        compartment=item.get("compartment", ""),
        amount=quantity(item.get("initialAmount")),
        concentration=quantity(item.get("initialConcentration")),
        only_substance_units=truth(item.get("hasOnlySubstanceUnits", "false")),
        held=truth(item.get("boundaryCondition", "false")) | truth(item.get("constant", "false")),
        conversion_factor=item.get("conversionFactor", ""),
        units=item.get("substanceUnits", ""),
    )


def _parameter(item: Element) -> content.Parameter:
    return content.Parameter(item.get("id", ""), quantity(item.get("value")))
