"""The library as a notebook uses it."""

import gzip
import io
import json
import pickle
import warnings

import libsbml
import numpy as np
import pandas as pd
import pytest
from helpers import GROWTH, PAIR, ROOT
from sbml_text import sbml

import steadystate

TEXT = sbml(PAIR)


@pytest.mark.parametrize(
    "source",
    [
        lambda: TEXT,
        lambda: f"\n  {TEXT}",
        lambda: TEXT.encode(),
        lambda: gzip.compress(TEXT.encode()),
        lambda: io.StringIO(TEXT),
        lambda: io.BytesIO(TEXT.encode()),
        lambda: libsbml.readSBMLFromString(TEXT),
    ],
)
def test_models_in_memory(source):
    assert steadystate.solve(source()).concentrations["B"] == pytest.approx(0.75)


def test_antimony_text():
    pytest.importorskip("antimony")
    assert steadystate.solve("A -> B; 3*A - B; A = 1; B = 0").concentrations["B"] == pytest.approx(0.75)


def test_text_is_not_decoded_twice():
    text = TEXT.replace("UTF-8", "ISO-8859-1").replace('id="A"', 'id="A" name="µ"')
    assert steadystate.load(text).species["A"].name == "µ"


def test_an_open_file_is_an_input_that_no_output_replaces(file):
    with (path := file(PAIR)).open() as stream:
        result = steadystate.solve(stream)
    with pytest.raises(steadystate.SteadyStateError):
        steadystate.write(result, path)
    with pytest.raises(steadystate.InputError, match="open for reading"):
        steadystate.load(stream)


def test_pandas_numpy_lists_and_results():
    first = steadystate.solve(TEXT, set=pd.Series({"k": np.int64(1)}), initial=pd.Series({"A": 3.0, "B": 1.0}))
    assert first.concentrations["A"] == pytest.approx(2)
    assert steadystate.solve(TEXT, initial=first, fix=["A"]).concentrations["B"] == pytest.approx(6)
    constants = pd.DataFrame({"reaction": ["R"], "kf": [4], "kr": [1]})
    assert steadystate.solve(TEXT, rate_constants=constants).concentrations["B"] == pytest.approx(0.8)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: steadystate.solve(), "missing a required argument: 'model'"),
        (lambda: steadystate.solve(3), "give a path"),
        (lambda: steadystate.solve("a\0b"), "null character"),
        (lambda: steadystate.solve(TEXT, {"k": 1}), "too many positional"),
        (lambda: steadystate.solve(TEXT, tolerance=1e-6, timelimit=1), "There is no option 'tolerance'"),
        (lambda: steadystate.solve(TEXT, timelimit=1), "Did you mean time_limit"),
        (lambda: steadystate.solve(TEXT, progress=True), "must be a function"),
        (lambda: steadystate.solve(TEXT, max_iter=np.ones(2)), "whole number"),
        (lambda: steadystate.solve(TEXT, initial=[1, 2]), "initial"),
        (lambda: steadystate.scan(TEXT, "k", 5), "list of numbers"),
        (lambda: steadystate.scan(TEXT, "k", ["low"]), "list of numbers"),
        (lambda: steadystate.control(TEXT, of=[1]), "one or more identifiers"),
        (lambda: steadystate.batch("models", "out"), "a list of paths"),
        (lambda: steadystate.write(steadystate.solve(TEXT), None), "must be a path"),
        (lambda: steadystate.write({}, "r.csv"), "give the result of solve"),
    ],
)
def test_a_wrong_argument_says_what_is_expected(call, words):
    with pytest.raises(steadystate.InputError, match=words):
        call()


def test_released_programs_still_catch_a_wrong_keyword_unpack_values_and_pickle_functions():
    with pytest.raises(TypeError):
        steadystate.solve(TEXT, nothing=1)
    [(name, value, role)] = steadystate.solve(sbml("x = 0; x' = 2 - x")).variables
    assert (name, value, role) == ("x", pytest.approx(2), "rate rule")
    assert pickle.loads(pickle.dumps(steadystate.solve)) is steadystate.solve


def test_progress_may_be_turned_off_with_false():
    assert steadystate.solve(TEXT, progress=False).converged
    assert steadystate.solve(steadystate.load(TEXT), progress=False).converged
    assert steadystate.scan(TEXT, "k", [1], progress=False).points[0].result.converged


@pytest.mark.parametrize("name", ["concentrations", "amounts", "fluxes", "values"])
def test_the_values_of_a_failure_come_with_a_warning(name):
    failed, good = steadystate.solve(sbml(GROWTH)), steadystate.solve(TEXT)
    with pytest.warns(steadystate.NotSteadyWarning, match="lactate grows") as caught:
        getattr(failed, name)
    assert caught[0].filename == __file__
    with warnings.catch_warnings(action="error"):
        getattr(good, name)
        assert failed.species[0].concentration > 1 and "<table>" not in failed._repr_html_()


def test_a_frame():
    frame = steadystate.solve(TEXT).to_frame()
    assert frame.loc[["A", "B"], "concentration"].tolist() == pytest.approx([0.25, 0.75])
    assert frame.loc["R", ["kind", "status"]].tolist() == ["reaction", "converged"]


@pytest.mark.parametrize(
    "make",
    [
        steadystate.solve,
        steadystate.inspect,
        steadystate.states,
        steadystate.control,
        lambda model: steadystate.scan(model, "k", [1, 2]),
        lambda model: steadystate.scan(model, {"k": [1, 2], "A": [1, 2]}),
    ],
)
def test_every_result_is_a_table_a_frame_and_a_file(make, here):
    result = make(TEXT.replace('id="A"', 'id="A" name="&lt;b onclick=x&gt;"'))
    assert "<table>" in result._repr_html_() and "<b onclick" not in result._repr_html_()
    assert len(result.to_frame()) > 0
    steadystate.write(result, "r.json")
    assert json.loads((here / "r.json").read_text(encoding="utf-8"))["format_version"] == 1


def test_the_notebook(here):
    """Each cell runs, and the value that ends one can be shown."""
    cells = json.loads((ROOT / "examples" / "tour.ipynb").read_text(encoding="utf-8"))["cells"]
    names, shown = {}, []
    for cell in (cell for cell in cells if cell["cell_type"] == "code"):
        *statements, last = "".join(cell["source"]).splitlines()
        exec("\n".join([*statements, f"_ = {last}"]), names)
        shown.append(names["_"]._repr_html_())
    assert len(shown) > 4 and all("<table" in html for html in shown)
