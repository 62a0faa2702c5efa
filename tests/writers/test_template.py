"""The table of rate constants that an inspection gives, and its way back."""

import math
import pickle
from dataclasses import replace

import pytest
from helpers import PAIR, as_model, random_network, rows

import steadystate
from steadystate import InputError
from steadystate.network.model import Units
from steadystate.readers.files import File
from steadystate.writers.tables.rate_constants import rate_constant_rows
from steadystate.writers.text import delimited


def template(model, format="csv", **options):
    return delimited(*rate_constant_rows(steadystate.inspect(model, **options)), format)


def constants(text):
    return {row["reaction"]: (row["kf"], row["kr"]) for row in rows(text)}


def with_units(path):
    model = steadystate.load(path)
    return replace(
        model, units=Units(dict.fromkeys(model.species, 1e-6), dict.fromkeys(model.compartments, 1e-3), 60.0)
    )


NETWORK = (
    "compartment c = 2; species A = 1 in c; species D = 0 in c amount substance; species H = 4 in c boundary; "
    "species X = 0; k = 0; k(0) = 3*A; make: H -> A | c*0.5*H; pair: 2 A -> D | c*k*A^2 - 0.25*D; "
    "export: D -> X | D - 7*X; lose: X -> | 0.1*X; feed: -> X | 0.3"
)


def test_constants_and_equations_of_mass_action_laws(file):
    text = template(file(NETWORK))
    assert [row["equation"] for row in rows(text)] == ["H <=> A", "2 A <=> D", "D <=> X", "X <=>", "<=> X"]
    assert list(constants(text).values()) == [
        ("1.0", "0.0"),
        ("6.0", "0.5"),
        ("2.0", "7.0"),
        ("0.1", "0.0"),
        ("0.3", "0.0"),
    ]
    assert {row["kf_unit"] + row["kr_unit"] for row in rows(text)} == {""}


def test_declared_units_are_per_volume_where_a_reaction_has_one(file):
    found = {
        row["reaction"]: (row["kf"], row["kf_unit"], row["kr_unit"])
        for row in rows(template(with_units(file(NETWORK))))
    }
    assert found["pair"] == ("3.0", "1/(mM*min)", "1/min")
    assert found["export"] == ("2.0", "mL/min", "mL/min")
    assert found["feed"] == ("0.3", "mM/min", "1/min")


@pytest.mark.parametrize("format", ["csv", "tsv"])
@pytest.mark.parametrize("load", [steadystate.load, with_units])
def test_it_reads_back_to_the_same_state(file, load, format):
    model = load(file(NETWORK))
    first = steadystate.solve(model)
    again = steadystate.solve(model, rate_constants=File("k", template(model, format).encode()))
    assert first.converged
    assert {**again.concentrations, **again.fluxes} == pytest.approx({**first.concentrations, **first.fluxes})
    assert again.warnings == first.warnings


@pytest.mark.parametrize("seed", range(3))
def test_any_table_constants_read_back(seed):
    model = as_model(*random_network(seed, spread=1500))
    table = File("k.csv", template(model).encode())
    again = steadystate.inspect(replace(model, ln_constants=None), rate_constants=table)
    assert again.matrices["kin"] == pytest.approx(steadystate.inspect(model).matrices["kin"], rel=1e-12)


@pytest.mark.parametrize(
    "rest",
    [
        "Q: B -> A | B/(1 + B)",
        "species E = 1; Q: B -> A | E*B",
        "g = 1; g' = -g; Q: B -> A | g*B",
        "Q: B -> A | piecewise(B, time < 5, 2*B)",
        "species H = 0 boundary; Q: B + H -> A | B*H",
        "Q: B -> A",
    ],
)
def test_what_a_table_cannot_state_is_left_to_fill_in(file, rest):
    path = file(f"{PAIR}; {rest}")
    text = template(path)
    assert constants(text) == {"R": ("3.0", "1.0"), "Q": ("", "")}
    with pytest.raises(InputError, match="row 3: kf is empty"):
        steadystate.inspect(path, rate_constants=File("k.csv", text.encode()))
    filled = steadystate.inspect(path, rate_constants=File("k.csv", text.replace("Q,,,,", "Q,2,,5,").encode()))
    assert filled.rate_constants[1][3:5] == (math.log(2), math.log(5))


def test_placeholders_are_not_written_as_if_they_were_known(file):
    found = steadystate.inspect(file("species A = 1; species B = 0; R: A -> B"), subnetwork="internal")
    found = pickle.loads(pickle.dumps(found))
    assert [(row["kf"], row["kr"]) for row in rate_constant_rows(found)[1]] == [(None, None)]
