"""The objective, formulas and links of an SBML document. Solving needs none of them, so they are read on demand."""

import math
import re
from collections.abc import Iterator
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from steadystate.errors import InputError
from steadystate.network.details import Details

_FORMULA_IN_NOTES = re.compile(r"FORMULA:[ \t]*(\w+)")
_IDENTITY = "{http://biomodels.net/biology-qualifiers/}is"


def read_details(sbml: str) -> Details:
    """`sbml` is a document that has been read as a model, so it is well formed and declares no entities."""
    model = next(_children(ElementTree.fromstring(sbml), "model"))
    species = {_identifier(item): item for item in _children(model, "listOfSpecies", "species")}
    reactions = {_identifier(item): item for item in _children(model, "listOfReactions", "reaction")}
    compartments = _children(model, "listOfCompartments", "compartment")
    return Details(
        objective=_active_objective(model) or _objective_in_laws(reactions),
        formulas={name: formula for name, item in species.items() if (formula := _formula(item))},
        species_links={name: _links(item) for name, item in species.items()},
        reaction_links={name: _links(item) for name, item in reactions.items()},
        irreversible=frozenset(name for name, item in reactions.items() if item.get("reversible") in ("false", "0")),
        compartment_names={_identifier(item): item.get("name", "") for item in compartments},
    )


def _children(element: Element, *path: str) -> Iterator[Element]:
    return element.iterfind("/".join(f"{{*}}{name}" for name in path))


def _attribute(element: Element, name: str) -> str:
    """In any namespace, since each version of the fbc package has its own."""
    return next((value for key, value in element.items() if key.rpartition("}")[2] == name), "")


def _identifier(element: Element) -> str:
    return element.get("id") or element.get("name", "")  # Level 1 has only names.


def _active_objective(model: Element) -> dict[str, float]:
    for objectives in _children(model, "listOfObjectives"):
        active = _attribute(objectives, "activeObjective")
        for objective in _children(objectives, "objective"):
            if not active or _attribute(objective, "id") == active:
                sign = -1 if _attribute(objective, "type") == "minimize" else 1
                terms = _children(objective, "listOfFluxObjectives", "fluxObjective")
                weights = {_attribute(term, "reaction"): _weight(_attribute(term, "coefficient")) for term in terms}
                return {name: sign * weight for name, weight in weights.items() if weight}
    return {}


def _objective_in_laws(reactions: dict[str, Element]) -> dict[str, float]:
    return {
        name: weight
        for name, reaction in reactions.items()
        for parameter in _children(reaction, "kineticLaw", "*", "*")
        if _identifier(parameter) == "OBJECTIVE_COEFFICIENT" and (weight := _weight(parameter.get("value", "0")))
    }


def _weight(text: str) -> float:
    try:
        weight = float(text)
    except ValueError:
        weight = math.nan
    if not math.isfinite(weight):
        raise InputError(f"The model's objective has the coefficient {text[:40]!r}, which is not a finite number.")
    return weight


def _formula(species: Element) -> str:
    if formula := _attribute(species, "chemicalFormula"):
        return formula
    notes = "\n".join(text for element in _children(species, "notes") for text in element.itertext())
    return found[1] if (found := _FORMULA_IN_NOTES.search(notes)) else ""


def _links(element: Element) -> tuple[str, ...]:
    items = element.iterfind(f"{{*}}annotation//{_IDENTITY}//{{*}}li")
    return tuple(link for item in items if (link := _attribute(item, "resource")))
