"""Units as people write them, and tables brought to those of a model."""

import math
import random
from dataclasses import replace

import pytest
from helpers import PAIR

import steadystate
from steadystate import InputError
from steadystate.network.model import Units
from steadystate.network.units import parse_unit, unit_name
from steadystate.readers.files import File

MOLAR, SECOND_ORDER = {"mol": 1, "L": -1}, {"mol": -1, "L": 1, "s": -1}


@pytest.mark.parametrize(
    ("spellings", "size", "powers"),
    [
        ("mM; mmol/L; mmol/l; mmol l-1; millimolar; mol/m3; mol m⁻³; mmol per litre; 1e-3 M; µmol/mL", 1e-3, MOLAR),
        ("uM; µM; μM; Micromolar; nmol/cm^3; 10^-6 mol/dm³; 10⁻⁶ M; 10³ nM", 1e-6, MOLAR),
        ("molecules/fL", 1e15 / 6.02214076e23, MOLAR),
        ("1/min; /min; min-1; min^-1; min^(-1); min**-1; min⁻¹; per_minute; 60/h", 1 / 60, {"s": -1}),
        ("1/(mM*s); 1/mM/s; 1/mM s; mM-1 s-1; mM⁻¹·s⁻¹; mM-1s-1; (mM.s)^-1; L/mmol/sec", 1e3, SECOND_ORDER),
        ("mM^0.5/s", 1e-3**0.5, {"mol": 0.5, "L": -0.5, "s": -1}),
        ("mmol/gDW/h; mmol_per_gDW_per_hr", 1e-3 / 3600, {"mol": 1, "g": -1, "s": -1}),
        ("kJ/mol", 1e3, {"J": 1, "mol": -1}),
        ("kcal/mol", 4184, {"J": 1, "mol": -1}),
        ("dimensionless", 1, {}),
    ],
)
def test_spellings(spellings, size, powers):
    for text in spellings.split("; "):
        unit = parse_unit(text)
        assert unit.measures(powers), text
        assert float(unit.size) == pytest.approx(size, rel=1e-14), text


@pytest.mark.parametrize(
    "text",
    [
        "",
        "5",
        "MM",
        "a.u.",
        "%",
        "log10 mM",
        "mM/",
        "(mM",
        "mM)",
        "0 mM",
        "M/0",
        "(" * 5000 + "M",
        "M^999^999",
        "1½ M",
        "103 M",
    ],
)
def test_what_is_no_unit(text):
    assert parse_unit(text) is None


def test_any_text_is_a_unit_or_none_and_names_read_back():
    generator = random.Random(0)
    pieces = ["mM", "s", "/", "(", ")", "^", "-1", "999", "0", " ", "*", "per ", "1e999", ".", "L"]
    parsed = [parse_unit("".join(generator.choices(pieces, k=generator.randint(1, 7)))) for _ in range(3000)]
    sizes = [unit.size for unit in parsed if unit]
    assert len(sizes) > 100
    assert all(size > 0 for size in sizes)
    for size in (size for size in sizes if 1e-99 < size < 1e99):
        assert float(parse_unit(unit_name("s", size)).size / size) == pytest.approx(1, rel=1e-12)


def table(text):
    return File("t.csv", text.encode())


def declared(path, moles=1e-6, litres=1e-3, seconds=60.0):
    """By default µmol, mL and minutes, so concentrations are in mM."""
    model = steadystate.load(path)
    units = Units(dict.fromkeys(model.species, moles), dict.fromkeys(model.compartments, litres), seconds, moles)
    return replace(model, units=units)


def starts(result):
    return [item.initial_concentration for item in result.species]


def test_concentrations_come_in_the_declared_unit_of_each_species(file):
    model = declared(file(PAIR))
    model = replace(model, units=replace(model.units, moles={"A": 1e-6, "B": 1e-9}))
    result = steadystate.solve(model, initial=table("species,concentration (M)\nA,0.0025\nB,7e-6"))
    assert starts(result) == [2.5, 7]
    assert result.warnings == ()
    assert starts(steadystate.solve(model, initial={"A": "750 µM", "B": 0})) == [0.75, 0]


@pytest.mark.parametrize("order", [1, -1])
def test_without_declared_units_the_largest_is_taken_and_stated(solved, order):
    result = solved(PAIR, initial=table("species,concentration,unit\n" + "\n".join(["A,250,nM", "B,3,uM"][::order])))
    assert starts(result) == [0.25, 3]
    assert "taken to have concentration in uM." in result.warnings[0]


def test_a_declared_amount_is_per_litre_if_the_volume_has_no_unit(file):
    model = replace(steadystate.load(file(PAIR)), units=Units(moles={"A": 1e-9, "B": 1e-9}))
    result = steadystate.solve(model, initial={"A": "2 uM", "B": "5 nM"})
    assert starts(result) == [2000, 5]
    assert "taken to have volume in L." in result.warnings[0]


OPEN = "compartment c = 4; species A = 1 in c; species D = 0 in c; make: -> A | 1; pair: 2 A -> D; lose: D ->"


@pytest.mark.parametrize("seed", range(5))
def test_the_physical_state_does_not_depend_on_any_unit(file, seed):
    """With 6 µM/s in, 2 A → D at 3e4/(M s), and D lost at 0.5/s: A is 10 µM, D is 6 µM."""
    generator = random.Random(seed)
    moles, litres, seconds = 10.0 ** -generator.randint(0, 9), 10.0 ** -generator.randint(0, 3), 60.0 ** (seed % 3)
    size = generator.choice([0.25, 3])
    spellings = {
        "make": ["6,uM/s", "0.36,mM/min", f"{6 * size * litres},umol/s"],
        "pair": ["3e4,1/(M*s)", "1800,mM-1 min-1", f"{0.03 * size * litres},L/(uM*s)"],
        "lose": ["0.5,1/s", "1800,1/h", f"{500 * size * litres},mL/s"],
    }
    text = "reaction,kf,unit,kr\n" + "".join(f"{name},{generator.choice(k)},0\n" for name, k in spellings.items())
    result = steadystate.solve(
        declared(file(OPEN), moles, litres, seconds),
        rate_constants=table(text),
        initial={"A": "1 uM", "D": 0},
        set={"c": size},
    )
    assert result.converged, result.message
    assert {name: c * moles / litres for name, c in result.concentrations.items()} == pytest.approx(
        {"A": 10e-6, "D": 6e-6}
    )
    assert result.fluxes["make"] * moles / seconds == pytest.approx(6e-6 * size * litres)
    assert result.warnings == ()


def test_two_tables_are_brought_to_the_same_units(solved):
    constants = {"make": ("0.36 mM/min", 0), "pair": ("3e4 1/(M*s)", 0), "lose": ("0.5 /s", 0)}
    result = solved(OPEN, rate_constants=constants, initial={"A": "1 uM", "D": 0})
    assert result.concentrations == pytest.approx({"A": 10, "D": 6})
    assert result.fluxes["make"] == pytest.approx(6 * 60 * 4)
    assert "concentration in uM and time in min." in result.warnings[0]


def test_a_conversion_factor_does_not_change_a_measured_rate(file):
    text = "f = 1000; species A = 0 factor f; make: -> A | 1; lose: A ->"
    constants = {"make": ("2 mM/min", 0), "lose": ("4 1/min", 0)}
    result = steadystate.solve(declared(file(text)), rate_constants=constants)
    assert result.concentrations["A"] == pytest.approx(0.5)
    assert result.fluxes["make"] * 1000 == pytest.approx(2)


def test_set_overrides_a_converted_constant_and_range_is_no_limit(file):
    found = steadystate.solve(
        declared(file(PAIR)), rate_constants={"R": ("1e-5000 1/s", "1 1/s")}, set={"R.kr": 2}
    ).model.ln_constants["R"]
    assert found == pytest.approx((math.log(60) - 5000 * math.log(10), math.log(2)), rel=1e-14)


TWO_PLACES = "compartment c = 4; species A = 1 in c; species B = 0; R: A -> B | A"


def test_transport_takes_a_unit_that_gives_an_amount(file):
    result = steadystate.solve(declared(file(TWO_PLACES)), rate_constants={"R": ("1 mL/s", "60 mL/min")})
    assert result.concentrations == pytest.approx({"A": 0.8, "B": 0.8})


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        (PAIR, {"initial": {"A": "1 mg/L"}}, "mg/L is not a unit of concentration"),
        (PAIR, {"initial": {"A": "1 mm"}}, "mm is not a unit of concentration"),
        (PAIR, {"initial": {"A": "1e308 kM"}}, "too large"),
        (PAIR, {"initial": {"A": "1 mM", "B": 2}}, "has no unit, but other values do"),
        (PAIR, {"rate_constants": {"R": ("1 mM/s", 0)}}, r"kf of R cannot be in mM/s: it is of order 1.* 1/s"),
        (TWO_PLACES, {"rate_constants": {"R": ("1 /s", 0)}}, "c, cell differ in size"),
        (f"{PAIR}; cell' = 2 - cell", {"rate_constants": {"R": ("1 /s", 0)}}, "the size of cell changes"),
        (f"{PAIR}; cell := 1 + A", {"rate_constants": {"R": ("1 /s", 0)}}, "the size of cell changes"),
    ],
)
def test_units_that_do_not_fit_are_refused(file, text, options, cause):
    with pytest.raises(InputError, match=cause):
        steadystate.solve(declared(file(text)), **options)
