"""Whatever is read without libsbml comes out as libsbml reads it, errors and warnings included."""

import copy
import random
import subprocess
import sys
from xml.dom import minidom

import pytest
from sbml_text import sbml

import steadystate
from steadystate.readers.files import File
from steadystate.readers.sbml import model as reader
from steadystate.readers.sbml.plain.reader import plain_content

LEVELS = [(2, 1), (2, 3), (2, 4), (3, 1), (3, 2)]
MODEL = """compartment c = 2; species A = 1 in c amount; species B = 2 in c substance; species X = 3 in c boundary
    k = 3; y = 1; z = 0; function f(x, w) = x^2 / w
    a: A + A + 0.25 X -> 2 B | k*A*B*2 - (A + B + 1.5e-7)/(k*(A*B)) | k = 4
    b: B -> A | -A + exp(ln(B))^-2 + 1e300 + floor(log(2, B)) + sqrt(A) + log10(A) + root(3, pi)
    d: B -> | piecewise(B, B > 1 && !(time <= 2), sech(A), xor(true, A != B), 0)
    e: A -> | f(A, 1)*q | q = 2
    y := k; z' = abs(y - z); event E: time > 3 | z = 1 & A = 2*A | delay 4"""
UNITS = """<listOfUnitDefinitions><unitDefinition id="substance"><listOfUnits>
    <unit kind="mole" exponent="1" scale="-3" multiplier="2.5"/></listOfUnits></unitDefinition>
    </listOfUnitDefinitions>"""
FBC = 'xmlns:fbc="http://www.sbml.org/sbml/level3/version1/fbc/version2" fbc:required="false"'

TEXTS = [
    "", " ", "0", "1", "-0", "2", "3", "4", "+1", " 1", "1.", ".5", "2.0", "1e3", "1E-3", "1e-310", "1,5", "2147483648",
    "0.10000000000000001", "INF", "-INF", "NaN", "inf", "true", "false", "True", "A", " A ", "k", "c", "a b", "é",
    "pow", "log", "rateOf", "time", "pi", "FLUX_VALUE", "LOWER_BOUND", "SBO:0000629", "SBO:629", "substance", "litre",
    "katal", "Mole", "integer", "real", "rational", "e-notation",
]  # fmt: skip
ATTRIBUTES = [
    "id", "name", "metaid", "sboTerm", "constant", "fast", "reversible", "units", "substanceUnits", "timeUnits", "type",
    "spatialDimensions", "spatialSizeUnits", "charge", "outside", "offset", "conversionFactor", "compartment", "value",
    "stoichiometry", "persistent", "useValuesFromTriggerTime", "definitionURL", "fbc:lowerFluxBound", "fbc:charge",
]  # fmt: skip
TAGS = [
    "plus", "times", "minus", "divide", "root", "log", "and", "not", "eq", "max", "arccoth", "ci", "cn", "sep", "bvar",
    "degree", "logbase", "lambda", "infinity", "notes", "annotation", "listOfModifiers", "listOfParameters",
    "listOfLocalParameters", "listOfConstraints", "parameter", "localParameter", "priority", "rateRule",
]  # fmt: skip


def everyday(level):
    text = sbml(MODEL + ("; k(0) = 2" if level > (2, 1) else ""), level=level)
    text = text.replace("<listOfCompartments>", UNITS + "<listOfCompartments>")
    if level < (3, 1):
        return text
    text = text.replace("<sbml ", f"<sbml {FBC} ").replace("<model ", '<model substanceUnits="substance" ')
    return text.replace('<reaction id="a"', '<reaction id="a" fbc:lowerFluxBound="z" fbc:upperFluxBound="k"')


def changed(document, generator):
    """The text with one change at random. Every kind of element is as likely to be hit."""
    document = copy.deepcopy(document)
    elements = document.getElementsByTagName("*")
    tag = generator.choice(sorted({element.tagName for element in elements}))
    element = generator.choice([element for element in elements if element.tagName == tag])
    parent, own = element.parentNode, generator.choice([*element.attributes.keys()] or ["id"])
    changes = [
        lambda: element.setAttribute(own, generator.choice(TEXTS)),
        lambda: element.setAttribute(own, generator.choice(TEXTS)),
        lambda: element.setAttribute(generator.choice(ATTRIBUTES), generator.choice(TEXTS)),
        lambda: element.hasAttribute(own) and element.removeAttribute(own),
        lambda: element.appendChild(document.createElement(generator.choice(TAGS))),
        lambda: setattr(element, "tagName", generator.choice(TAGS)),
        lambda: setattr(element, "childNodes", [document.createTextNode(generator.choice(TEXTS))]),
    ]
    if parent is not document:
        changes += [
            lambda: parent.removeChild(element),
            lambda: parent.appendChild(parent.removeChild(element)),
            lambda: parent.appendChild(element.cloneNode(deep=True)),
        ]
    generator.choice(changes)()
    return document.toxml()


def outcome(text):
    try:
        return repr(vars(steadystate.load(File("m.xml", text.encode()))))
    except steadystate.SteadyStateError as error:
        return repr(error)


@pytest.fixture
def compare(monkeypatch):
    """Reads a text both ways, and tells whether it was plain."""

    def both_ways(text):
        found = []
        monkeypatch.setattr(reader, "plain_content", lambda tree: found.append(plain_content(tree)) or found[0])
        as_usual = outcome(text)
        monkeypatch.setattr(reader, "plain_content", lambda tree: None)
        assert as_usual == outcome(text), text
        return any(found)

    return both_ways


@pytest.mark.parametrize("level", LEVELS)
def test_an_everyday_model_is_plain(compare, level):
    assert compare(everyday(level))
    assert "InputError" not in outcome(everyday(level))


@pytest.mark.parametrize("level", LEVELS)
def test_both_ways_agree_after_any_change(compare, level):
    document, generator = minidom.parseString(everyday(level)), random.Random(repr(level))
    plain = [compare(changed(document, generator)) for _ in range(80)]
    assert 10 < sum(plain) < 70


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("<sbml ", '<sbml xmlns:comp="http://www.sbml.org/sbml/level3/version1/comp/version1" '),
        (' fbc:required="false"', ""),
        ("<pi/>", '<m:pi xmlns:m="http://www.w3.org/1998/Math/MathML"/>'),
    ],
)
def test_unusual_namespaces_are_for_libsbml(compare, old, new):
    assert not compare(everyday((3, 1)).replace(old, new))


def test_a_plain_model_does_not_import_libsbml():
    script = "import sys, steadystate; steadystate.load(sys.stdin.read()); sys.exit('libsbml' in sys.modules)"
    subprocess.run([sys.executable, "-c", script], input=everyday((3, 1)), text=True, check=True)
