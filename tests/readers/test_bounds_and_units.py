import math

import libsbml
import pytest
from helpers import PAIR
from sbml_text import document

import steadystate
from steadystate.network.model import Units

RING = "species A = 1; species B = 1; species C = 1; R1: A -> B; R2: B -> C; R3: C -> A"


def loaded(file, source):
    return steadystate.load(file(libsbml.writeSBMLToString(source)))


def bounds(model):
    return [reaction.bounds for reaction in model.reactions.values()]


def with_fbc(text, version):
    source = document(text, (3, 1))
    source.enablePackage(f"http://www.sbml.org/sbml/level3/version1/fbc/version{version}", "fbc", True)
    source.setPackageRequired("fbc", False)
    return source


def test_fbc_version_1(file):
    source = with_fbc(RING, 1)
    for reaction, operation, value in ("R1", "equal", 0), ("R2", "lessEqual", 7), ("R2", "lessEqual", 9):
        bound = source.getModel().getPlugin("fbc").createFluxBound()
        bound.setReaction(reaction)
        bound.setOperation(operation)
        bound.setValue(value)
    assert bounds(loaded(file, source)) == [(0, 0), (-math.inf, 7), None]


@pytest.mark.parametrize("version", [2, 3])
def test_fbc_bounds_are_parameters_that_may_be_assigned(file, version):
    source = with_fbc(f"{RING}; low = -5; high = 1; high(0) = -2*low", version)
    first, second = (source.getModel().getReaction(k).getPlugin("fbc") for k in (0, 1))
    first.setLowerFluxBound("low")
    first.setUpperFluxBound("high")
    second.setLowerFluxBound("low")
    assert bounds(loaded(file, source)) == [(-5, 10), (-5, math.inf), None]


@pytest.mark.parametrize(
    "law", ["FLUX_VALUE", "LOWER_BOUND(UPPER_BOUND, OBJECTIVE_COEFFICIENT)", "LOWER_BOUND(UPPER_BOUND, FLUX_VALUE)"]
)
def test_placeholder_laws_are_no_kinetics(file, law):
    local = f"| {law} | LOWER_BOUND = -3, UPPER_BOUND = 4, FLUX_VALUE = 1"
    model = loaded(file, document(f"species A = 1; species B = 1; R1: A -> B {local}; R2: B -> A {local}", (2, 1)))
    assert bounds(model) == [(-3, 4), (-3, 4)]
    assert steadystate.solve(model).kinetics == "placeholder"


def test_a_law_that_only_uses_such_a_name_is_kinetics(solved):
    result = solved("species A = 1; species B = 0; R: A -> B | UPPER_BOUND*A - B | UPPER_BOUND = 3")
    assert result.concentrations["B"] == pytest.approx(0.75)


def define(source, name, *units):
    definition = source.getModel().createUnitDefinition()
    definition.setId(name)
    for kind, exponent, scale, multiplier in units:
        unit = definition.createUnit()
        unit.setKind(libsbml.UnitKind_forName(kind))
        unit.setExponent(exponent)
        unit.setScale(scale)
        unit.setMultiplier(multiplier)


@pytest.mark.parametrize("level", [(1, 2), (2, 4), (3, 2)])
def test_built_in_defaults_are_no_declaration(file, level):
    assert loaded(file, document("species A = 1 amount; R: A -> | A", level)).units == Units()


def test_level_2_redefines_its_units(file):
    source = document(PAIR, (2, 4))
    define(source, "substance", ("mole", 1, -6, 1))
    define(source, "volume", ("metre", 3, -2, 1))
    define(source, "time", ("second", 1, 0, 60))
    source.getModel().getSpecies("B").setSubstanceUnits("item")
    units = loaded(file, source).units
    assert units.moles == pytest.approx({"A": 1e-6, "B": 1 / 6.02214076e23}, rel=1e-6, abs=0)
    assert units.litres == pytest.approx({"cell": 1e-3})
    assert (units.seconds, units.extent) == pytest.approx((60, 1e-6))


def test_level_3_units_of_other_dimensions_are_left_out(file):
    source = document(f"{PAIR}; species M = 1 in membrane")
    model = source.getModel()
    define(source, "mmol", ("mole", 1, -3, 1))
    define(source, "mmol_per_g", ("mole", 1, -3, 1), ("gram", -1, 0, 1))
    model.setSubstanceUnits("mmol")
    model.setVolumeUnits("litre")
    model.setExtentUnits("mmol_per_g")
    model.getSpecies("B").setSubstanceUnits("gram")
    model.getCompartment("membrane").setSpatialDimensions(2)
    assert loaded(file, source).units == Units(moles={"A": 1e-3, "M": 1e-3}, litres={"cell": 1})
