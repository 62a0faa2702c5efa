import bz2
import gzip
import io
import zipfile

import numpy as np
import pytest
from helpers import PAIR, as_model, in_order, integrated, random_network
from sbml_text import sbml
from scipy import sparse
from scipy.io import savemat

import steadystate
from steadystate import InputError
from steadystate.readers import files
from steadystate.readers.examples import example_path

TEXT = sbml(PAIR).replace('id="A"', 'id="A" name="café µ"')
DATA = TEXT.encode()


def zipped(members):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return stream.getvalue()


def manifest(*entries):
    kind = "http://identifiers.org/combine.specifications/sbml.level-3.version-2"
    lines = "".join(f'<content location="./{name}" format="{kind}" master="{master}"/>' for name, master in entries)
    return f"<omexManifest>{lines}</omexManifest>"


def load(tmp_path, content, name="модель é.xml"):
    (tmp_path / name).write_bytes(content)
    return steadystate.load(tmp_path / name)


FORMS = {
    "bom": TEXT.encode("utf-8-sig"),
    "utf16": TEXT.replace("UTF-8", "UTF-16").encode("utf-16"),
    "utf16 unmarked": TEXT.encode("utf-16-be"),
    "latin1": TEXT.replace("UTF-8", "ISO-8859-1").encode("latin-1"),
    "mac": TEXT.replace("UTF-8", "macintosh").encode("mac-roman"),
    "misdeclared": TEXT.encode("cp1252"),
    "blank lines": b"\r\n\n  " + DATA,
    "comment first": b"<!-- saved by hand -->\n" + DATA,
    "no declaration": DATA.partition(b"\n")[2],
    "doctype": DATA.replace(b"<sbml", b'<!DOCTYPE sbml SYSTEM "sbml.dtd"><sbml'),
    "gz": gzip.compress(DATA),
    "bz2": bz2.compress(DATA),
    "zip": zipped({"a/m.xml": DATA, "__MACOSX/a/._m.xml": b"x", "README.txt": b"x", "plot.xml": b"<sedML/>"}),
    "omex": zipped(
        {
            "manifest.xml": manifest(("old.xml", "false"), ("m.xml", "true")),
            "old.xml": sbml("x = 0; x' = 1"),
            "m.xml": DATA,
        }
    ),
}


@pytest.mark.parametrize("form", FORMS)
def test_sbml_as_people_save_it(tmp_path, form):
    result = steadystate.solve(load(tmp_path, FORMS[form]))
    assert result.concentrations["B"] == pytest.approx(0.75)
    assert result.species[0].name == "café µ"
    assert bool(result.warnings) is (form == "misdeclared")


REFUSED = {
    "is empty": b" \n",
    "HTML page titled '404 Not Found'": b"<!DOCTYPE html>\n<html><head><title>404 Not Found</title>",
    "Git LFS pointer": b"version https://git-lfs.github.com/spec/v1\noid sha256:00\nsize 1\n",
    "truncated: the XML": DATA[:700],
    "truncated: the compressed": gzip.compress(DATA)[:100],
    "damaged, truncated": zipped({"m.xml": DATA})[:200],
    "not well-formed": DATA.replace(b"caf", b"&"),
    "root element is <svg>": b"<svg/>",
    "not a model": b"reaction,kf,kr\n",
    "It starts with '```json'": b'```json\n{"metabolites": []}\n```',
    "truncated: the JSON": b'{"metabolites": [',
    "COBRA JSON": b'{"metabolites": 3}',
    "damaged or truncated MATLAB": b"MATLAB 5.0 MAT-file",
    "several files": zipped({"a.xml": DATA, "b.xml": DATA}),
    "nested more than 3": gzip.compress(gzip.compress(gzip.compress(gzip.compress(DATA)))),
    "nested more than 1000": b"<sbml>" + b"<a>" * 100_000,
    "aliases expand past": b"metabolites: &a0 [x]\n"
    + "".join(f"k{k}: &a{k + 1} [*a{k}, *a{k}]\n" for k in range(40)).encode(),
    "result of steadystate": b'{"format_version": 1}',
}


@pytest.mark.parametrize("cause", REFUSED)
def test_one_line_says_what_the_file_is(tmp_path, cause):
    with pytest.raises(InputError, match=cause) as caught:
        load(tmp_path, REFUSED[cause])
    assert "\n" not in str(caught.value)
    assert "модель" in str(caught.value)


@pytest.mark.parametrize("pack", [bytes, gzip.compress, bz2.compress, lambda data: zipped({"m.xml": data})])
def test_the_size_limit_holds_for_unpacked_data(tmp_path, monkeypatch, pack):
    monkeypatch.setattr(files, "MAX_BYTES", 2**20)
    with pytest.raises(InputError, match="too large"):
        load(tmp_path, pack(DATA + b" " * 2**21))


def test_entities_read_nothing(tmp_path):
    (tmp_path / "private.txt").write_text("private words")
    doctype = f'<!DOCTYPE sbml [<!ENTITY e SYSTEM "{(tmp_path / "private.txt").as_uri()}">]><sbml'
    with pytest.raises(InputError, match="entities") as caught:
        load(tmp_path, TEXT.replace("<sbml", doctype).replace("</model>", "<notes>&e;</notes></model>").encode())
    assert "private words" not in str(caught.value)


def test_cobra_formats_give_the_state_of_the_sbml_file(tmp_path):
    import cobra

    model, expected = cobra.io.read_sbml_model(example_path("textbook")), steadystate.solve("example:textbook")
    sources = [model]
    for save, name in (
        (cobra.io.save_json_model, "m.json"),
        (cobra.io.save_yaml_model, "m.yml"),
        (cobra.io.save_matlab_model, "m.mat"),
    ):
        save(model, tmp_path / name)
        sources.append(tmp_path / name)
    for source in sources:
        result = steadystate.solve(source)
        assert len(result.species) == 72
        assert [result.concentrations[name] for name in expected.concentrations] == pytest.approx(
            list(expected.concentrations.values())
        )
    assert expected.fluxes["PGI"] == expected.fluxes["R_PGI"]


@pytest.mark.parametrize("wrap", [dict, lambda variables: {"model": variables}])
def test_the_toolboxs_matrices(tmp_path, wrap):
    F, R, ln_k, c0 = random_network(2)
    savemat(tmp_path / "m.mat", wrap({"F": sparse.csc_array(F), "R": R, "kin": ln_k[:, None], "x0": np.log(c0)}))
    result = steadystate.solve(tmp_path / "m.mat")
    assert list(result.concentrations.values()) == pytest.approx(integrated(F, R, ln_k, c0), rel=1e-6)


def test_an_export_can_be_solved(tmp_path):
    from steadystate.writers.tables.matrices import render_matrices

    F, R, ln_k, c0 = random_network(3)
    matrices = steadystate.inspect(as_model(F, R, ln_k, c0)).matrices
    (tmp_path / "m.mat").write_bytes(render_matrices(matrices, ".mat"))
    assert in_order(steadystate.solve(tmp_path / "m.mat"), 8) == pytest.approx(integrated(F, R, ln_k, c0), rel=1e-6)
    stored = np.load(io.BytesIO(render_matrices(matrices, ".npz")))
    assert (stored["F"] == F).all()
    assert stored["L"] @ c0 == pytest.approx(stored["l0"])
