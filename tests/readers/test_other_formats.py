"""COBRA's formats, Antimony, and the formats that are not read."""

import gzip
import io
import json
import math
import subprocess
import sys

import numpy as np
import pytest
from helpers import ROOT
from scipy.io import savemat

import steadystate
from steadystate import InputError
from steadystate.readers.examples import example_path
from steadystate.readers.files import FOREIGN_SUFFIXES, File

YAML = """---
!!omap
- metaData: {id: ring}
- metabolites:
    - !!omap
      - id: NO
      - compartment: &place c
    - {id: 007, compartment: *place, name: ~}
- reactions:
    - &first {id: "R 1", metabolites: {NO: -1, 007: 2.5e0}, lower_bound: -.inf, upper_bound: 1e3}
    - <<: *first
      id: on
      lower_bound: "0"
      annotation: {sbo: ["SBO:0000629"]}
"""


def load(content, name="model"):
    return steadystate.load(File(name, content.encode() if isinstance(content, str) else content))


def as_mat(variables):
    stream = io.BytesIO()
    savemat(stream, variables)
    return stream.getvalue()


def test_every_cobra_format_has_what_cobra_wrote(tmp_path):
    import cobra

    model = cobra.io.read_sbml_model(example_path("textbook"))
    model.reactions.PGI.bounds = (-math.inf, math.inf)
    cobra.io.save_json_model(model, tmp_path / "m.json")
    cobra.io.save_yaml_model(model, tmp_path / "m.yml")
    cobra.io.save_matlab_model(model, tmp_path / "m.mat")
    for source in model, *tmp_path.iterdir():
        found = steadystate.load(source)
        assert [(s.id, s.name, s.compartment) for s in found.species.values()] == [
            (m.id, m.name, m.compartment) for m in model.metabolites
        ]
        for ours, theirs in zip(found.reactions.values(), model.reactions, strict=True):
            net = {**ours.products, **{name: -value for name, value in ours.reactants.items()}}
            assert (ours.id, ours.name, ours.bounds) == (theirs.id, theirs.name, theirs.bounds)
            assert net == {metabolite.id: value for metabolite, value in theirs.metabolites.items()}


def test_reading_imports_neither_cobra_nor_a_solver(tmp_path):
    (tmp_path / "m.yml").write_text(YAML, encoding="utf-8")
    paths = [tmp_path / "m.yml", ROOT / "tests/cases/nobounds.mat", ROOT / "tests/cases/knockout.json"]
    code = (
        "import sys, steadystate; [*map(steadystate.load, sys.argv[1:])]; print({'cobra', 'optlang'} & {*sys.modules})"
    )
    assert subprocess.run([sys.executable, "-c", code, *paths], capture_output=True, text=True).stdout == "set()\n"


@pytest.mark.parametrize("libyaml", [True, False])
def test_yaml_keeps_identifiers_as_they_are_written(monkeypatch, libyaml):
    if not libyaml:
        monkeypatch.delattr("yaml.CBaseLoader", raising=False)
    model = load(YAML)
    assert (model.id, list(model.species), list(model.reactions)) == ("ring", ["NO", "007"], ["R 1", "on"])
    first, second = model.reactions.values()
    assert (first.bounds, first.biomass, second.bounds, second.biomass) == ((-math.inf, 1000), False, (0, 1000), True)
    assert (second.reactants, second.products) == ({"NO": 1}, {"007": 2.5})


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("2.5e0", '"2.5"', "the coefficient of 007 is the text '2.5'"),
        ("2.5e0", "true", "'true', which is not a number"),
        ("2.5e0", ".nan", "not a finite number"),
        ("007: 2.5e0", "NO: 2", "gives NO twice"),
        ("007: 2.5e0", "008: 2", "uses the metabolite 008, which is not defined"),
        ("id: on", "id: R 1", "duplicate reaction R 1"),
        ("id: 007, ", "", "a metabolite without an identifier"),
        ("metabolites: {NO", "metabolytes: {NO", "has no field `metabolites`"),
        ("- reactions:", "- reaction:", "no list of reactions"),
        ("*place,", "*nowhere,", "line 8"),
        ("1e3}", "1e3", r"line \d+: not valid YAML"),
        ("{id: ring}", "[" * 1000 + "]" * 1000, "nested more than 100|nesting depth"),
        ("- reactions:", "---\n- reactions:", "2 YAML documents"),
    ],
)
def test_faults_in_records(old, new, cause):
    with pytest.raises(InputError, match=cause):
        load(YAML.replace(old, new, 1))


def test_json_drops_no_repeated_key_and_needs_no_bounds():
    text = json.dumps(
        {"metabolites": [{"id": "a"}, {"id": 2}], "reactions": [{"id": "R", "metabolites": {"a": -1, 2: 1}}]}
    )
    assert load(text).reactions["R"].bounds is None
    with pytest.raises(InputError, match="gives a twice"):
        load(text.replace('"2"', '"a"'))


STRUCT = {"S": [[-1.0], [1.0]], "mets": ["a", "long"], "rxns": ["R"]}


@pytest.mark.parametrize("variables", [STRUCT, {"model": STRUCT, "solution": {"f": 1}}])
def test_a_bare_matlab_model(variables):
    reaction = load(as_mat(variables)).reactions["R"]
    assert (reaction.reactants, reaction.products, reaction.bounds) == ({"a": 1}, {"long": 1}, None)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"rxns": ["R1", "R2"]}, "S is 2 × 1, but there are 2 mets and 2 rxns"),
        ({"S": [[-1], [1j]]}, "real numbers"),
        ({"S": [[-1], [np.nan]]}, "not a finite number"),
        ({"lb": [0, 0]}, "lb must have 1 entries"),
        ({"comps": ["c"], "metComps": [1, 2]}, "metComps must hold numbers from 1 to 1"),
    ],
)
def test_faults_in_a_matlab_model(change, cause):
    with pytest.raises(InputError, match=cause):
        load(as_mat({"model": STRUCT | change}))


def test_an_array_of_structs_is_several_models():
    models = np.array([tuple(map(np.array, STRUCT.values()))] * 2, dtype=[(key, object) for key in STRUCT])
    with pytest.raises(InputError, match=r"several models \(m\(1\), m\(2\)\)"):
        load(as_mat({"m": models}))


FOREIGN = {
    "COPASI": '<?xml version="1.0"?>\n<!-- generated with COPASI -->\n<COPASI xmlns="http://www.copasi.org/static/schema">',
    "BioNetGen model": "begin model\nbegin reaction rules\nA() -> B() k; \nend reaction rules\nend model",
    "BioNetGen network": "begin species\n 1 A() 1\nend species\nbegin reactions\n 1 1 0 k\nend reactions",
    "CellML": '<model xmlns="http://www.cellml.org/cellml/1.1#"/>',
    "MATLAB 7.3": "MATLAB 7.3 MAT-file, Platform: GLNXA64".ljust(512) + "\x89HDF",
    "Octave": "# Created by Octave 8.4.0\n# name: model",
}


@pytest.mark.parametrize("kind", FOREIGN)
def test_one_line_on_how_to_export(kind):
    with pytest.raises(InputError, match=f"model is .*{kind}.*: .*(SBML|-v7)") as caught:
        load(gzip.compress(FOREIGN[kind].encode()))
    assert "\n" not in str(caught.value)


@pytest.mark.parametrize("suffix", FOREIGN_SUFFIXES)
def test_the_suffix_speaks_where_the_content_does_not(suffix):
    with pytest.raises(InputError) as caught:
        load("something", f"m{suffix.upper()}.gz")
    assert FOREIGN_SUFFIXES[suffix] in str(caught.value)


class TestAntimony:
    @pytest.fixture(autouse=True)
    def installed(self):
        pytest.importorskip("antimony")

    def test_it_is_known_by_its_content(self):
        model = load("// café\nA -> B; k*A - B\nA = 1; B = 0; k = 3")
        assert steadystate.solve(model).concentrations == pytest.approx({"A": 0.25, "B": 0.75})
        assert model.warnings == ()

    def test_modules_and_a_model_that_is_passed_over(self):
        part = "model part(k)\n -> S; k - S\n S = 0; k = 1\nend\n"
        whole = "model whole()\n q = 3\n a: part(q)\nend"
        assert list(steadystate.solve(load(part + whole)).concentrations.values()) == pytest.approx([3])
        assert load(part + whole).warnings == ()
        assert "second was read, and not part" in load(part + "model second\n x' = 1 - x; x = 0\nend").warnings[0]

    @pytest.mark.parametrize(
        ("text", "cause"),
        [("A -> B; k*\n= 3", "not valid Antimony.*line 1"), ('import "b.ant"', "imports another file")],
    )
    def test_refusals(self, text, cause):
        with pytest.raises(InputError, match=cause):
            load(text, "m.ant")
