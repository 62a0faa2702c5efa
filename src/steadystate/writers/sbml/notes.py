"""What an SBML document says of the state that it holds: notes for people, and the label of its kinetics."""

import re
from html import escape
from typing import Any

from steadystate.network.identifiers import Names
from steadystate.network.labels import CAUTIONS, NAMESPACE, sbml_annotation
from steadystate.results.steady import Result
from steadystate.writers.text import printable

_OPENING = "The initial values are a steady state, found by steadystate"
_EARLIER_REMARKS = re.compile(rf"<p>{_OPENING}[^<]*</p>(\s*<p>[^<]*</p>)*")
_NOT_IN_XML = re.compile("[\ufffe\uffff]")


def xml_text(text: str) -> str:
    return _NOT_IN_XML.sub("\ufffd", printable(text))


def add_notes(document: Any, result: Result) -> None:
    """Write the result's warnings as notes. They replace those of an earlier export, which describe another state."""
    outdated = [caution for label, caution in CAUTIONS.items() if label != result.kinetics]
    remarks = [f"{_OPENING} {result.provenance['version']}.", *(w for w in result.warnings if w not in outdated)]
    paragraphs = "".join(f"<p>{escape(xml_text(remark))}</p>" for remark in remarks)
    notes, replaced = _EARLIER_REMARKS.subn(lambda _: paragraphs, document.getNotesString(), count=1)
    if replaced:
        document.setNotes(notes)
    else:
        document.appendNotes(f'<body xmlns="http://www.w3.org/1999/xhtml">{paragraphs}</body>')
    set_label(document.getModel(), result.kinetics)
    if result.model.kinetics == "estimated":
        _drop_origins(document.getModel(), result)


def _drop_origins(sbml: Any, result: Result) -> None:
    """Remove what `parameterize` noted of its own state, and of any value that has been set since."""
    parameters = {item.getId(): item for item in sbml.getListOfParameters()}
    for reaction in sbml.getListOfReactions():
        local = reaction.getKineticLaw().getListOfLocalParameters() if reaction.isSetKineticLaw() else ()
        parameters |= {f"{reaction.getId()}.{item.getId()}": item for item in local}
    names = Names(parameters, "parameter")
    changed = [parameters[name] for name in map(names.find, result.provenance["options"]["set"]) if name]
    for element in *sbml.getListOfSpecies(), *sbml.getListOfReactions(), *changed:
        if element.isSetAnnotation():
            element.removeTopLevelAnnotationElement("origin", NAMESPACE)


def set_label(sbml: Any, kinetics: str) -> None:
    """Label a libsbml model as `placeholder` or `estimated`. Any other word only removes the label that it had."""
    if sbml.isSetAnnotation():
        sbml.removeTopLevelAnnotationElement("kinetics", NAMESPACE)
    if kinetics in CAUTIONS:
        sbml.appendAnnotation(sbml_annotation(kinetics))
