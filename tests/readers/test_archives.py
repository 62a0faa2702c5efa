"""The model that an archive or a folder means, with its own submodels."""

import io
import zipfile

import libsbml
import pytest
from helpers import PAIR
from sbml_text import document, sbml

import steadystate
from steadystate import InputError
from steadystate.readers.files import File
from steadystate.writers.sbml.notes import set_label

PART, OTHER = sbml(PAIR, level=(3, 1)), sbml(PAIR.replace("k = 3", "k = 1"), level=(3, 1))
SBML = "http://identifiers.org/combine.specifications/sbml"


def top(source, attribute=""):
    return f"""<sbml xmlns="http://www.sbml.org/sbml/level3/version1/core" level="3" version="1" c:required="true"
    xmlns:c="http://www.sbml.org/sbml/level3/version1/comp/version1"><model id="top">
    <c:listOfSubmodels><c:submodel c:id="a" c:modelRef="part" {attribute}/></c:listOfSubmodels></model>
    <c:listOfExternalModelDefinitions><c:externalModelDefinition c:id="part" c:source="{source}"/>
    </c:listOfExternalModelDefinitions></sbml>"""


def manifest(master, *others, kind=SBML):
    entries = [f'<content location="{master}" format="{kind}" master="true"/>']
    entries += [f'<content location="{other}" format="{SBML}"/>' for other in others]
    return f"<omexManifest>{''.join(entries)}</omexManifest>"


def archive(members):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as packed:
        for name, content in members.items():
            packed.writestr(name, content)
    return File("m.omex", stream.getvalue())


MEANT = {
    "escaped": {"manifest.xml": manifest("./caf%C3%A9.xml", "b.xml"), "café.xml": PART, "b.xml": OTHER},
    "a real percent sign": {"manifest.xml": manifest("a%20b.xml", "b.xml"), "a%20b.xml": PART, "b.xml": OTHER},
    "absolute": {"manifest.xml": manifest("/m/a.xml", "b.xml"), "m/a.xml": PART, "b.xml": OTHER},
    "backslashes": {"manifest.xml": manifest(".\\m\\a.xml", "b.xml"), "m/a.xml": PART, "b.xml": OTHER},
    "zipped again": {"x/manifest.xml": manifest("a.xml", "b.xml"), "x/a.xml": PART, "x/b.xml": OTHER},
    "vague format": {"manifest.xml": manifest("a.xml", "b.xml", kind="text/xml"), "a.xml": PART, "b.xml": OTHER},
    "no manifest": {"m/top.xml": top("../parts/my%20part.xml"), "parts/my part.xml": PART},
    "nested": {"top.xml": top("parts/mid.xml"), "parts/mid.xml": top("../leaf.xml"), "leaf.xml": PART},
}


@pytest.mark.parametrize("form", MEANT)
def test_the_model_that_is_meant(form):
    result = steadystate.solve(archive(MEANT[form]))
    assert list(result.concentrations.values()) == pytest.approx([0.25, 0.75])
    assert result.model.source.includes == ()


@pytest.mark.parametrize(
    ("members", "cause"),
    [
        ({"manifest.xml": manifest("gone.xml", "b.xml"), "b.xml": OTHER}, "'gone.xml', which is not in the archive"),
        ({"a.xml": f"<!-- {'licence ' * 2000} -->{PART}", "b.xml": OTHER}, "several files"),
        ({"top.xml": top("part.xml")}, "'part.xml', which is not in"),
        ({"top.xml": top("part.xml", 'c:timeFactor="k"'), "part.xml": PART}, "line 3"),
        ({"top.xml": top("part.xml"), "part.xml": PART.replace("boundaryCondition", "boundary")}, "part.xml, line"),
    ],
)
def test_no_other_model_stands_in(tmp_path, members, cause):
    (tmp_path / "part.xml").write_text(OTHER, encoding="utf-8")
    (tmp_path / "m.omex").write_bytes(archive(members).data)
    with pytest.raises(InputError, match=cause):
        steadystate.load(tmp_path / "m.omex")


def test_a_choice_between_formats_is_said():
    (warning,) = steadystate.load(archive({"m.xml": PART, "m.json": "{}"})).warnings
    assert "m.xml was read, and not m.json" in warning


def test_a_submodel_on_disk_is_listed_and_passes_its_label_on(file):
    source = document(PAIR, (3, 1))
    set_label(source.getModel(), "estimated")
    part = file(libsbml.writeSBMLToString(source), "my part.xml")
    model = steadystate.load(file(top("my%20part.xml")))
    assert (model.source.includes, model.kinetics) == ((str(part.resolve()),), "estimated")
