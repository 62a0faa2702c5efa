"""The first pass over XML finds depth and descriptions without following every tag."""

import random
from xml.etree import ElementTree

import pytest

from steadystate import InputError
from steadystate.readers.markup import MAX_DEPTH, checked_sbml

# Each looks like the end of an element, or the start of a description, and is neither.
LOOKALIKES = ["<!-- </a> <notes> -->", "<![CDATA[</a></notes>]]>", "<?x </a> <annotation> ?>", "/>", "\n"]
ATTRIBUTES = ["", ' b="/>"', " b='\">'", "\n"]


def random_element(generator, depth):
    tag = generator.choice(["a", "a", "notes", "annotation", "notesx", "listOfModifiers"])
    start = tag + generator.choice(ATTRIBUTES)
    if not depth or generator.random() < 0.2:
        return f"<{start}/>"
    children = [generator.choice(LOOKALIKES) + random_element(generator, depth - 1) for _ in range(3)]
    return f"<{start}>{''.join(children)}</{tag} >"


def without_descriptions(element):
    kept = [child for child in element if child.tag in ("a", "notesx") or not len(child)]
    return element.tag, [without_descriptions(child) for child in kept]


def shape(element):
    return element.tag, [shape(child) for child in element]


@pytest.mark.parametrize("seed", range(30))
def test_descriptions_are_cut_and_lines_are_kept(seed):
    generator = random.Random(seed)
    text = f"<sbml>{''.join(random_element(generator, 3) for _ in range(3))}</sbml>"
    whole, lean = checked_sbml(text, "m.xml")
    assert whole.endswith(text)
    assert lean.count("\n") == text.count("\n")
    assert shape(ElementTree.fromstring(lean)) == without_descriptions(ElementTree.fromstring(text))


@pytest.mark.parametrize("attribute", ATTRIBUTES)
@pytest.mark.parametrize("lookalike", LOOKALIKES)
def test_the_limit_of_depth_is_exact(attribute, lookalike):
    def nested(depth):
        return f"<sbml>{f'<a{attribute}>{lookalike}' * (depth - 2)}<a/>{'</a>' * (depth - 2)}</sbml>"

    checked_sbml(nested(MAX_DEPTH), "m.xml")
    with pytest.raises(InputError, match="nested more than"):
        checked_sbml(nested(MAX_DEPTH + 1), "m.xml")
