"""One slip anywhere in a model that uses all of SBML: it is refused, or said, or leaves the model as it was."""

import re
from dataclasses import replace
from xml.dom import minidom

import libsbml
import pytest
from sbml_text import document

import steadystate
from steadystate import InputError
from steadystate.readers.files import File

BASE = """compartment c = 2; compartment d = 3; species A = 5 in c amount; species B = 7 in d amount
    species X = 11 in c amount boundary; k = 13; y = 17; z = 19; w = 1
    R: 2 A + X -> 3 B | k*A - q*B | q = 23; y := 2*k; z' = y - z"""
LATER = """; species K = 29 in c constant; species N = 31 in c substance; u = 1; u(0) = f(k, 2.5e-7)
    function f(a, b) = piecewise(root(3, a), a > b, log(2, b))"""


def rich(level):
    source = document(BASE + (LATER if level[0] > 1 else ""), level)
    model = source.getModel()
    model.getParameter("w").setConstant(False)
    model.createAlgebraicRule().setMath(libsbml.parseL3Formula("w - 2*z"))
    if level[0] == 1:
        model.getReaction(0).getProduct(0).setDenominator(2)
        return source
    event = model.createEvent()
    event.setUseValuesFromTriggerTime(False)
    for part, formula in (event.createTrigger(), "time > 3"), (event.createDelay(), "4"):
        part.setMath(libsbml.parseL3Formula(formula))
    assignment = event.createEventAssignment()
    assignment.setVariable("z")
    assignment.setMath(libsbml.parseL3Formula("37"))
    if level[0] == 2:
        model.getReaction(0).getProduct(0).createStoichiometryMath().setMath(libsbml.parseL3Formula("3*k"))
    else:
        event.getTrigger().setInitialValue(False)
        event.getTrigger().setPersistent(False)
        event.createPriority().setMath(libsbml.parseL3Formula("41"))
        model.setConversionFactor("k")
        model.getSpecies("A").setConversionFactor("u")
    return source


def slips(text):
    """Each as a description and the text with it. MathML's tags are many, so each pair of tags stands for its kind."""
    seen = set()
    for index, element in enumerate(minidom.parseString(text).getElementsByTagName("*")):
        where = f"{element.parentNode.nodeName}/{element.tagName}"
        edits = {"renamed": rename, "prefixed": prefix, "foreign attribute": add_attribute}
        if not element.tagName.startswith("listOf") and element.tagName not in MAY_REPEAT:
            edits["repeated"] = repeat
        for name, value in element.attributes.items():
            if not name.startswith("xmlns") and element.tagName not in ("sbml", "csymbol"):
                edits[f"{name}={value} misspelt"] = lambda e, name=name: move(e, name, name[:-1] + "x")
                edits[f"{name}={value} cut short"] = lambda e, name=name: move(e, name, name[:4] + "_")
                if re.fullmatch(r"[\d.]+|true|false", value):
                    for wrong in "", "1,5", "yes":
                        edits[f"{name}={value} as {wrong!r}"] = lambda e, n=name, w=wrong: e.setAttribute(n, w)
        for what, edit in edits.items():
            if (where, what) not in seen and index:
                seen.add((where, what))
                copy = minidom.parseString(text)
                edit(copy.getElementsByTagName("*")[index])
                yield f"{where} {what}", copy.toxml()


MAY_REPEAT = {"speciesReference", "specieReference", "event", "algebraicRule", "apply", "ci", "cn", "csymbol", "piece"}


def rename(element):
    element.tagName += "x"


def prefix(element):
    element.tagName = f"x:{element.tagName}"


def add_attribute(element):
    element.setAttribute("factor", "2")


def move(element, name, other):
    element.setAttribute(other, element.getAttribute(name))
    element.removeAttribute(name)


def repeat(element):
    """With other numbers, so that it matters which of the two is kept."""
    twin = minidom.parseString(re.sub(r'(?<=[" ])(\d+)(?=[" ])', r"\g<1>1", element.toxml())).documentElement
    element.parentNode.insertBefore(twin, element.nextSibling)


def equations(text):
    return replace(steadystate.load(File("m.xml", text.encode())), source=None, id="", name="")


@pytest.mark.parametrize("level", [(1, 2), (2, 4), (3, 1), (3, 2)])
def test_no_slip_changes_the_equations_in_silence(level):
    text = libsbml.writeSBMLToString(rich(level))
    right, silent, refused = equations(text), [], 0
    assert not right.warnings
    for what, changed in slips(text):
        try:
            found = equations(changed)
        except InputError:
            refused += 1
            continue
        if replace(found, warnings=()) != right:
            silent.append(what)
    assert not silent, "\n".join(silent)
    assert refused > 100


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (' version="4"', ' version="3"', "does not fit the namespace"),
        (' version="4"', "", "does not fit the namespace"),
        ("<sep/>", "<sep>1</sep>", "not a valid decimal number"),
    ],
)
def test_slips_that_libsbml_would_crash_at_or_misread(old, new, message):
    with pytest.raises(InputError, match=message):
        equations(libsbml.writeSBMLToString(rich((2, 4))).replace(old, new))
