import math

import libsbml
import pytest
from helpers import PAIR
from sbml_text import document, sbml

import steadystate
from steadystate import InputError, UnsupportedError

X = 0.6
FORMULAS = {
    "abs(-x) + exp(x) + ln(x)": X + math.exp(X) + math.log(X),
    "log10(x) + log(2, x)": math.log10(X) + math.log2(X),
    "sqrt(x) + root(3, -x) + x^x + 2^x": X**0.5 - X ** (1 / 3) + X**X + 2**X,
    "floor(-7*x) + 10*ceil(7*x) + factorial(ceil(7*x))": -5 + 50 + 120,
    "sin(x) + 2*cos(x) + 3*tan(x)": math.sin(X) + 2 * math.cos(X) + 3 * math.tan(X),
    "csc(x) + 2*sec(x) + 3*cot(x)": 1 / math.sin(X) + 2 / math.cos(X) + 3 / math.tan(X),
    "sinh(x) + 2*cosh(x) + 3*tanh(x)": math.sinh(X) + 2 * math.cosh(X) + 3 * math.tanh(X),
    "csch(x) + 2*sech(x) + 3*coth(x)": 1 / math.sinh(X) + 2 / math.cosh(X) + 3 / math.tanh(X),
    "arcsin(x) + 2*arccos(x) + 3*arctan(x)": math.asin(X) + 2 * math.acos(X) + 3 * math.atan(X),
    "arccsc(1/x) + 2*arcsec(1/x) + 3*arccot(1/x)": math.asin(X) + 2 * math.acos(X) + 3 * math.atan(X),
    "arcsinh(x) + 2*arccosh(1/x) + 3*arctanh(x)": math.asinh(X) + 2 * math.acosh(1 / X) + 3 * math.atanh(X),
    "arccsch(1/x) + 2*arcsech(x) + 3*arccoth(1/x)": math.asinh(X) + 2 * math.acosh(1 / X) + 3 * math.atanh(X),
    "max(x, 2, -1) + min(x, 2, 1) + rem(-7*x, 2) + quotient(-7*x, 2)": 2 + X - 0.2 - 2,
    "piecewise(1, x > 1, 2, x >= 0.5, 3) + piecewise(10, x < 0, 20)": 22,
    "lt(0, x, 1) + 2*gt(1, x, 0.7) + 4*leq(x, x) + 8*eq(x, 1) + 16*neq(x, 1)": 21,
    "and(x > 0, true) + 2*or(x > 1, false) + 4*xor(x > 0, x < 1, true) + 8*not(x > 1) + 16*implies(x > 0, x > 1)": 13,
    "x*pi + exponentiale + avogadro/1e23 + plus() + times()": X * math.pi + math.e + 6.02214179 + 1,
}


@pytest.mark.parametrize("formula", FORMULAS)
@pytest.mark.parametrize("x", [f"x = {X}", f"x = 0.55; x' = {X} - x"], ids=["constant", "variable"])
def test_mathml(solved, formula, x):
    assert solved(f"{x}; y = 0; y' = {formula} - y").values["y"] == pytest.approx(FORMULAS[formula], rel=1e-9)


@pytest.mark.parametrize("level", [(1, 2), (2, 1), (2, 4), (3, 1), (3, 2)])
def test_every_level(file, level):
    source = document(
        "compartment c = 2; species A = 2 in c amount; species B = 0 in c amount; R: 2 A -> B | k*A^2 - B | k = 3",
        (2, 4),
    )
    assert source.setLevelAndVersion(*level, False)
    result = steadystate.solve(file(libsbml.writeSBMLToString(source)))
    assert result.concentrations == pytest.approx({"A": 1 / 3, "B": 1 / 3})
    assert result.amounts["A"] == pytest.approx(2 / 3)


def test_amounts_against_concentrations(solved):
    result = solved("compartment c = 4; species A = 2 in c substance; species B = 0 in c; R: A -> B | A - B")
    assert result.amounts == pytest.approx({"A": 1.6, "B": 6.4})


@pytest.mark.parametrize("strategy", ["integration", "continuation"])
def test_conversion_factors(solved, strategy):
    result = solved("species A = 1; species B = 0 factor f; f = 3; R: A -> B | A - B", strategy=strategy)
    assert result.concentrations == pytest.approx({"A": 0.75, "B": 0.75})
    ((weights, total),) = result.conservation_laws
    assert weights["A"] == pytest.approx(3 * weights["B"])
    assert total == pytest.approx(weights["A"])


def test_stoichiometry_by_identifier_and_by_mathematics(solved, file):
    text = "species A = 1; species B = 0; R: A -> n B | A"
    assert solved(f"{text}; n(0) = 2 + 1").concentrations["B"] == pytest.approx(3)
    assert solved(text, set={"n": 5}).concentrations["B"] == pytest.approx(5)
    assert solved(f"{text}; n := 4*A").concentrations["B"] == pytest.approx(2, rel=1e-6)
    source = document("species A = 1; species B = 0; p = 2; R: A -> B | A", (2, 4))
    source.getModel().getReaction(0).getProduct(0).createStoichiometryMath().setMath(libsbml.parseL3Formula("3*p"))
    assert steadystate.solve(file(libsbml.writeSBMLToString(source))).concentrations["B"] == pytest.approx(6)


def test_a_growing_compartment_dilutes(solved):
    result = solved(
        "compartment c = 1; c' = 4 - c; species A = 2 in c; species X = 8 in c boundary; species Y = 1 in c; Y' = 3 - Y"
    )
    assert result.concentrations == pytest.approx({"A": 0.5, "X": 2, "Y": 3})
    assert result.values == pytest.approx({"c": 4})


def test_rate_of_and_reaction_identifiers(solved):
    result = solved(f"{PAIR}; x = 0; y = 0; z = 0; x' = 2*rateOf(B); y' = R; z(0) = rateOf(A); z' = 0")
    assert result.values == pytest.approx({"x": 1.5, "y": 0.75, "z": -3}, rel=1e-6)


def test_function_arguments_capture_nothing(solved):
    text = "function f(a, b) = a - 2*b; function g(b, a) = f(b, a); a = 1; b = 10; x = 0; x' = g(b, a) - x"
    assert solved(text).values["x"] == pytest.approx(8)


def test_long_sums_and_chains_of_rules(solved):
    chain = "; ".join(f"p{k} = 0; p{k} := p{k + 1} + 1" for k in range(1000))
    assert solved(f"{chain}; p1000 = 0; x = 0; x' = p0 + {' + '.join(['1'] * 1500)} - x").values["x"] == pytest.approx(
        2500
    )


COMP = """<?xml version="1.0" encoding="UTF-8"?>
<sbml xmlns="http://www.sbml.org/sbml/level3/version1/core" level="3" version="1" comp:required="true"
      xmlns:comp="http://www.sbml.org/sbml/level3/version1/comp/version1">
<model id="top"><listOfParameters><parameter id="gain" value="1" constant="true"><comp:listOfReplacedElements>
<comp:replacedElement comp:submodelRef="two" comp:idRef="k"/></comp:listOfReplacedElements>
</parameter></listOfParameters>
<comp:listOfSubmodels><comp:submodel comp:id="one" comp:modelRef="part"/>
<comp:submodel comp:id="two" comp:modelRef="part"/>
</comp:listOfSubmodels></model>{}</sbml>"""
EXTERNAL = """<comp:listOfExternalModelDefinitions>
<comp:externalModelDefinition comp:id="part" comp:source="{}"/></comp:listOfExternalModelDefinitions>"""


@pytest.mark.parametrize("external", [False, True])
def test_comp_is_flattened(file, external):
    part = sbml(PAIR, level=(3, 1), name="part")
    file(part, "part.xml")
    inner = part[part.index("<model") : part.index("</sbml>")].replace("<model", "<comp:modelDefinition")
    inner = inner.replace("</model>", "</comp:modelDefinition>")
    inline = f"<comp:listOfModelDefinitions>{inner}</comp:listOfModelDefinitions>"
    result = steadystate.solve(file(COMP.format(EXTERNAL.format("part.xml") if external else inline)))
    assert (result.concentrations["one__B"], result.concentrations["two__B"]) == pytest.approx((0.75, 0.5))


def test_comp_reads_nothing_outside_the_models_folder(file):
    file(PAIR, "part.xml")
    with pytest.raises(UnsupportedError, match="below the model's folder"):
        steadystate.load(file(COMP.format(EXTERNAL.format("../part.xml")), "inner/top.xml"))
    with pytest.raises(InputError, match="contains itself"):
        steadystate.load(file(COMP.format(EXTERNAL.format("loop.xml")), "loop.xml"))


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("<ci> k </ci>", "<ci> kk </ci>", "uses kk in the formula for the rate of R"),
        ("<times/>", "<integral/>", "line \\d+"),
        ("<ci> k </ci>", "<cn> 1,5 </cn>", "line \\d+"),
        ('species="B"', 'species="C"', "species C, which is not defined"),
        ('id="B"', 'id="A"', "duplicate identifier A"),
        (' value="3"', "", "k has no value"),
        ('value="3"', 'value="3,5"', "line \\d+"),
        ('stoichiometry="1"', 'stoichiometry="two"', "line \\d+"),
        ('initialConcentration="1"', 'initialConcentration="1 mM"', "line \\d+"),
        ("<speciesReference", "<speciesRef", "line \\d+"),
        ("initialConcentration", "initialConcentraton", "line \\d+"),
        ("listOfReactions", "listOfReaction", "line \\d+"),
        ("listOfReactants", "listOfSubstrates", "line \\d+"),
    ],
)
@pytest.mark.parametrize("level", [(2, 4), (3, 2)])
def test_errors_that_would_change_the_model_stop_it(file, old, new, cause, level):
    text = sbml(PAIR.replace("A -> B", "1.0 A -> 2 B"), level=level).replace('stoichiometry="2"', 'stoichiometry="1"')
    assert old in text
    with pytest.raises(InputError, match=cause):
        steadystate.solve(file(text.replace(old, new)))


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ('id="model"', 'id="3 bad id"'),
        (' constant="false"', ""),
        ('id="k"', 'id="k" units="furlongs" sboTerm="nonsense" colour="red"'),
        ("<listOfCompartments>", "<notes>plain <b>text</b></notes><annotation/><listOfCompartments>"),
        (' size="1"', ""),
        (' initialConcentration="0"', ""),
    ],
)
def test_harmless_errors_do_not_block(file, old, new):
    assert steadystate.solve(file(sbml(PAIR).replace(old, new))).concentrations["B"] == pytest.approx(0.75)


def test_circular_and_exploding_definitions(file):
    with pytest.raises(InputError, match="a → b → a"):
        steadystate.solve(file("a = 0; b = 0; a := b; b := a; x = 0; x' = a"))
    functions = "; ".join(f"function f{k + 1}(a) = f{k}(a) + f{k}(a + a)" for k in range(60))
    with pytest.raises(InputError, match="limit"):
        steadystate.load(file(f"function f0(a) = a*a; {functions}; x = 0; x' = f60(x)"))


def test_the_models_conversion_factor_is_for_species_without_their_own(file):
    source = document("species A = 1; species B = 0 factor own; own = 3; common = 2; R: A -> B | A")
    source.getModel().setConversionFactor("common")
    assert steadystate.solve(file(libsbml.writeSBMLToString(source))).concentrations["B"] == pytest.approx(3 / 2)


def test_the_denominator_of_level_1(file):
    source = document("species A = 1 amount; species B = 0 amount; R: A -> 3 B | A", (1, 2))
    source.getModel().getReaction(0).getProduct(0).setDenominator(4)
    assert steadystate.solve(file(libsbml.writeSBMLToString(source))).concentrations["B"] == pytest.approx(3 / 4)


def test_a_constant_species_is_not_used_up(solved):
    result = solved("species A = 2 constant; species B = 0; R: A -> B | 3*A - B")
    assert result.concentrations == pytest.approx({"A": 2, "B": 6})


@pytest.mark.parametrize(
    ("kind", "rate"),
    [("", (-10 - 5 * 3) / 2), ("substance", -10), ("boundary", -5 * 3 / 2), ("boundary substance", 0)],
)
def test_rate_of_a_species_in_a_growing_volume(solved, kind, rate):
    """At the start the volume is 2 and grows by 3, and the reaction uses 10 of A, whose concentration is 5."""
    text = f"compartment c = 2; c' = 5 - c; species A = 5 in c {kind}; species B = 10; R: A + B -> | B"
    assert solved(f"{text}; k = 0; k(0) = rateOf(A); x = 1; x' = k - x").values["x"] == pytest.approx(rate, abs=1e-9)
