"""`--initial`, with a table and with an earlier result."""

import csv
import gzip
import io
import json
import math

import openpyxl
import pytest
from helpers import PAIR, ROOT, rows

import steadystate
from steadystate import InputError, Options, api
from steadystate.network.scope import InitialScope
from steadystate.readers.files import File
from steadystate.writers.tables.result import result_data

CASES, RELEASED = ROOT / "tests" / "cases", ROOT / "tests" / "released" / "v1"
HEADER = "id,kind,concentration,ln_concentration,amount,value,kinetics\n"


def as_workbook(text):
    def typed(cell):
        try:
            return float(cell)
        except ValueError:
            return cell or None

    book, stream = openpyxl.Workbook(), io.BytesIO()
    for row in csv.reader(io.StringIO(text)):
        book.active.append([typed(cell) for cell in row])
    book.save(stream)
    return stream.getvalue()


FORMS = {
    "csv": lambda result: File("r.csv", result_data(result, "csv").encode()),
    "tsv": lambda result: File("r.tsv", result_data(result, "tsv").encode()),
    "json": lambda result: File("r.json", result_data(result, "json").encode()),
    "gz": lambda result: File("r.json.gz", gzip.compress(result_data(result, "json").encode())),
    "xlsx": lambda result: File("r.xlsx", as_workbook(result_data(result, "csv"))),
    "object": lambda result: result,
}


def start(model, initial, varied=(), **options):
    return InitialScope(api.problem(model, Options(**options), None, initial, varied).model)


def state(result):
    return {**result.concentrations, **result.values}


@pytest.mark.parametrize(
    ("name", "options", "values"),
    [
        ("initial_variable", {}, {"P": 3, "g": 3}),
        ("initial_volume", {}, {"A": 1, "B": 1, "c": 2}),
        ("initial_dose", {"set": {"dose": 3}}, {"L": 3, "R": 0.25, "C": 0.75}),
    ],
)
def test_cases_with_a_result(name, options, values):
    result = steadystate.solve(CASES / f"{name}.xml", initial=CASES / f"{name}.csv", **options)
    assert result.converged
    assert state(result) == pytest.approx(values)


MODELS = {
    "volume and negative variable": "compartment c = 1; c' = 2 - c; v = 1; v(0) = 4; v' = -3 - v; "
    "species A = 4 in c; species B = 0 in c amount substance; species H = 1 in c boundary; R: A -> B | H*(c*A - B)",
    "volume that follows an amount": "compartment c = 1; c := 1 + B; species A = 2 in c amount; "
    "species B = 0 in c amount substance; R: A -> B | c*A - B",
    "constant from an initial value": "species A = 1; species B = 0; K = 0; K(0) = twice; twice = 0; twice := 2*A; "
    "R: A -> B | K*A - B",
    "negative concentration": "species A = 1; R: A -> | A + 2",
    "no species": "x = 0; x' = 5 - x",
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("model", MODELS)
def test_a_result_restores_the_whole_state(file, model, form):
    path = file(MODELS[model])
    first = steadystate.solve(path)
    scope = start(path, FORMS[form](first))
    restored = {item.id: scope.concentration(scope.model.species[item.id]) for item in first.species}
    assert restored | {name: scope.value(name) for name in first.values} == pytest.approx(state(first), rel=1e-14)
    again = steadystate.solve(path, initial=FORMS[form](first))
    assert state(again) == pytest.approx(state(first))
    assert again.warnings == first.warnings


def test_set_acts_through_chains_of_assignments_on_the_restored_state(file, solved):
    text = (
        "species A = 0; species B = 0; total = 4; half = 0; half(0) = total/2; A(0) = 2*half - B; "
        "K = 0; K(0) = A/4; R: A -> B | K*A - B"
    )
    first = solved(text)
    assert first.concentrations == pytest.approx({"A": 2, "B": 2})
    result = solved(text, initial=first, set={"total": 12})
    assert [item.initial_concentration for item in result.species] == pytest.approx([10, 2])
    assert result.concentrations == pytest.approx(solved(text, set={"total": 12}).concentrations)
    assert result.concentrations == pytest.approx({"A": 3, "B": 9})
    assert "depend on a value that is set: A." in result.warnings[0]
    assert "A" in start(file(text), first, varied=["total"]).model.initial_assignments
    assert "A" not in start(file(text), first).model.initial_assignments


def test_a_plain_table_feeds_initial_assignments(solved):
    result = solved(MODELS["constant from an initial value"], initial={"A": 2})
    assert result.concentrations == pytest.approx({"A": 0.4, "B": 1.6})


def test_what_has_no_value_keeps_the_models(file):
    path = file(f"{PAIR}; clock = 7; clock' = 1; dosed = 0")
    table = f"{HEADER}A,species,,,,,model\nB,species,5,,,,model\nclock,variable,,,,,model\ndosed,variable,,,,1,model\n"
    record = {
        "species": [{"id": "A", "concentration": None}, {"id": "B", "concentration": 5}],
        "variables": [{"id": "clock", "value": None, "rate": 1}, {"id": "dosed", "value": 1}],
    }
    for text in table, json.dumps(record):
        scope = start(path, File("r", text.encode()))
        assert [scope.value(name) for name in ("A", "B", "clock", "dosed")] == [1, 5, 7, 1]


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("exponent", [320, 900])
def test_underflowed_concentrations_keep_their_logarithms(file, form, exponent):
    path, constants = file(PAIR), File("k.csv", f"reaction,kf,kr\nR,1e-{exponent},1\n".encode())
    first = steadystate.solve(path, rate_constants=constants)
    assert start(path, FORMS[form](first)).model.ln_guess["B"] == pytest.approx(-exponent * math.log(10), rel=1e-12)
    again = steadystate.solve(path, rate_constants=constants, initial=FORMS[form](first))
    assert again.converged
    assert again.species[1].ln_concentration == pytest.approx(-exponent * math.log(10))


@pytest.mark.parametrize("suffix", ["csv", "tsv", "json"])
def test_released_results_read_back_with_their_label(suffix):
    for model, name in ("example:transport", "transport"), (RELEASED / "network.json", "network.result"):
        result = steadystate.solve(model, initial=RELEASED / f"{name}.{suffix}")
        stored = [float(row["concentration"]) for row in rows(RELEASED / f"{name}.csv") if row["kind"] == "species"]
        assert [item.initial_concentration for item in result.species] == stored
        said = [text for text in result.warnings if "initial values" in text and "placeholder" in text]
        assert len(said) == (name == "network.result")
        assert result.provenance["initial"]["kinetics"] == ("placeholder" if said else "model")


def test_a_failed_solve_is_not_passed_off_as_steady(file, solved):
    record = json.loads(result_data(solved(PAIR), "json")) | {"status": "limit"}
    result = solved(PAIR, initial=File("r.json", json.dumps(record).encode()))
    assert result.warnings == ("The values in r.json are not a steady state: its status is limit.",)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (f"{HEADER}cell,variable,,,,0,model", "row 2: the size of cell cannot be 0"),
        (f"{HEADER}q,variable,,,,1,model", "row 2: the model has no parameter or compartment 'q'"),
        (f"{HEADER}A,specie,1,,,,model", "row 2: kind must be"),
        (f"{HEADER}A,species,1e999,,,,model", "row 2: concentration is too large"),
        (f"unit,{HEADER}mM,A,species,1,,,,model", "units were added"),
        ('{"species": [\n{"id": "A",}]}', "line 2: not valid JSON"),
        ('{"points": []}', "not a result"),
        ('{"species": [{"id": "A"}]}', "not a result"),
    ],
)
def test_damaged_results_are_refused(solved, text, cause):
    with pytest.raises(InputError, match=cause):
        solved(PAIR, initial=File("r.csv", text.encode()))


def test_unknown_rows_are_listed_together_or_skipped():
    model, table = steadystate.load("example:textbook"), CASES / "extra_metabolites.csv"
    listed = r"'gthrd_c' \(row 4\), 'utp_c' \(row 5\), 'gtp_c' \(row 6\)"
    with pytest.raises(InputError, match=f"3 rows name no species of the model: {listed}.*--skip-unknown"):
        steadystate.solve(model, initial=table)
    result = steadystate.solve(model, initial=table, skip_unknown=True)
    given = {item.id: item.initial_concentration for item in result.species if item.initial_concentration != 1}
    assert given == {"M_atp_c": 9.6, "M_adp_c": 0.56}
    said = " ".join(result.warnings)
    assert "'gthrd_c' (row 4), 'utp_c' (row 5), 'gtp_c' (row 6)" in said
    assert f"leaves {len(result.species) - 2} of {len(result.species)} species at their default" in said


def test_among_many_unknown_rows_only_other_spellings_are_suggested(solved):
    with pytest.raises(InputError, match=r"'ATP\[c\]', 'fad_c'\. Did you mean M_atp_c for ATP\[c\]\? Use"):
        solved(f"{PAIR}; species M_atp_c = 1; species M_nad_c = 1", initial={"ATP[c]": 1, "fad_c": 1})


def test_unknown_reactions_are_skipped_but_missing_ones_are_not(solved):
    result = solved(PAIR, rate_constants={"R": (1, 1), "Q": (1, 1)}, skip_unknown=True)
    assert result.warnings == ("rate_constants: skipped what the model does not have: 'Q'.",)
    with pytest.raises(InputError, match="missing for R"):
        solved(PAIR, rate_constants={"Q": (1, 1)}, skip_unknown=True)


def test_a_row_that_a_rule_overrides_is_pointed_out(solved):
    result = solved(f"{PAIR}; species C = 0; C := 5 + A", initial={"A": 1, "B": 0, "C": 9})
    assert result.warnings == ("initial: not used, because assignment rules define them: C.",)
