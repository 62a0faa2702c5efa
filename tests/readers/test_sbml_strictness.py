"""Valid SBML is read as it is meant. What would be dropped or cut short is refused."""

import libsbml
import pytest
from helpers import PAIR
from sbml_text import document, sbml

import steadystate
from steadystate import InputError, UnsupportedError

K = "<ci> k </ci>"
MATH = '<math xmlns="http://www.w3.org/1998/Math/MathML">{}</math>'


def edited(file, old, new, text=PAIR, level=(3, 2)):
    source = sbml(text, level=level)
    assert old in source
    return file(source.replace(old, new, 1))


def with_event(source, *assignments):
    event = source.getModel().createEvent()
    event.setUseValuesFromTriggerTime(True)
    trigger = event.createTrigger()
    trigger.setMath(libsbml.parseL3Formula("time > 1"))
    trigger.setInitialValue(True)
    trigger.setPersistent(True)
    for variable, formula in assignments:
        assignment = event.createEventAssignment()
        assignment.setVariable(variable)
        if formula:
            assignment.setMath(libsbml.parseL3Formula(formula))
    return libsbml.writeSBMLToString(source)


@pytest.mark.parametrize(
    "written",
    [
        "<cn>1<sep/>2</cn>",
        "<cn>1 000</cn>",
        "<cn>1_000</cn>",
        "<cn>\u0663</cn>",
        "<cn>1<!-- -->,5</cn>",
        "<cn><![CDATA[1,5]]></cn>",
        "<cn>1e-400</cn>",
        '<cn type="integer">2.5</cn>',
        '<cn type="integer" base="2">101</cn>',
        '<cn type="integer">3000000000</cn>',
        '<cn type="e-notation">1<sep/>400</cn>',
        '<cn type="e-notation">1<sep/>2<sep/>3</cn>',
        '<cn type="rational">1<sep/>2.5</cn>',
        '<cn type="rational">1<sep/>0</cn>',
        f"<apply><plus/>2{K}</apply>",
        f"<apply><plus/><times/>{K}</apply>",
        f"<apply><plus>{K}</plus>{K}</apply>",
        f"<apply><exp/><degree><cn>3</cn></degree>{K}</apply>",
        f"<apply><root/>{K}<degree><cn>3</cn></degree></apply>",
        f"<apply><log/>{K}<logbase><cn>3</cn></logbase></apply>",
        f"<apply><log/><logbase><cn>3</cn><cn>4</cn></logbase>{K}</apply>",
        f"<piecewise><otherwise>{K}</otherwise><otherwise>{K}</otherwise></piecewise>",
        "<apply/>",
    ],
)
def test_malformed_mathml(file, written):
    with pytest.raises(InputError, match=r"line \d+"):
        steadystate.load(edited(file, K, written))


@pytest.mark.parametrize(
    "written",
    [
        "<cn> +3. </cn>",
        "<!-- <cn>old</cn> --><cn>3</cn>",
        '<cn type="e-notation">0.003<sep/>+3</cn>',
        '<cn type="rational">6<sep/>2</cn>',
        f"<semantics>{K}<annotation>k</annotation></semantics>",
        f'<semantics>{K}<annotation-xml encoding="MathML-Presentation"><mi>k</mi></annotation-xml></semantics>',
    ],
)
def test_unusual_mathml(file, written):
    assert steadystate.solve(edited(file, K, written)).concentrations["B"] == pytest.approx(0.75)


@pytest.mark.parametrize(
    ("formula", "value"),
    [
        ("floor(log10(1000*x))", 3),
        ("piecewise(1, log10(1000*x) >= 3, 0)", 1),
        ("floor(log(3, 243*x))", 5),
        ("ceil(log(5, 125*x))", 3),
        ("floor(root(3, 1000*x))", 10),
        ("floor(log(3, 242.999999*x))", 4),
    ],
)
def test_whole_logarithms_and_roots(solved, formula, value):
    assert solved(f"x = 1; y = 0; y' = {formula} - y").values["y"] == pytest.approx(value)


@pytest.mark.parametrize(
    ("element", "attribute"),
    [
        ("species", 'fixed="yes"'),
        ("species", 'conc="2 mM"'),
        ("species", 'Constant="always"'),
        ("reaction", 'fast="true"'),
        ("reaction", 'rate="k*exp(A)"'),
        ("speciesReference", 'coefficient="2"'),
        ("model", 'factor="k"'),
    ],
)
def test_unknown_attributes_that_could_count(file, element, attribute):
    with pytest.raises(InputError, match=f"<{element}> has no attribute {attribute.partition('=')[0]}"):
        steadystate.load(edited(file, f"<{element} ", f"<{element} {attribute} "))


@pytest.mark.parametrize(
    ("element", "attribute", "warns"),
    [
        ("species", 'charge="-2"', False),
        ("species", 'xmlns:tool="urn:tool" tool:x="120"', False),
        ("species", 'formula="C6H12O6"', True),
        ("reaction", 'fast="false"', False),
        ("parameter", 'colour="red"', True),
    ],
)
def test_unknown_attributes_that_cannot(file, element, attribute, warns):
    result = steadystate.solve(edited(file, f"<{element} ", f"<{element} {attribute} "))
    assert result.concentrations["B"] == pytest.approx(0.75)
    assert bool(result.warnings) is warns


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('initialConcentration="1"', 'initialConcentration="1" initialAmount="2"', "an initialAmount and an"),
        ('value="3" constant="true"/>', 'constant="true">3</parameter>', "cannot hold the text '3'"),
        ('value="3" constant="true"/>', f'constant="true">{MATH.format("<cn>3</cn>")}</parameter>', "no mathematics"),
        ('value="3"', 'value="0x10"', "not a valid number"),
        ('value="3"', 'value="1e999"', "beyond the range"),
        ('stoichiometry="1"', 'stoichiometry="NaN"', "NaN stoichiometry"),
        ("<speciesReference ", '<speciesReference id="k" ', "duplicate identifier k"),
    ],
)
def test_values_that_would_be_lost(file, old, new, cause):
    with pytest.raises(InputError, match=cause):
        steadystate.load(edited(file, old, new))


@pytest.mark.parametrize(
    ("more", "cause"),
    [
        ("k(0) = 1; k := 2", "Both an initial assignment and an assignment rule set k"),
        ("function f(a) = a; function f(a) = 2*a", "duplicate function f"),
        ("function f(a, a) = a; k(0) = f(1, 2)", "duplicate argument"),
        ("R2: A -> B | q | q = 1, q = 2", r"duplicate identifier R2\.q"),
        ("x = 0; x := rateOf(R)", r"rateOf\(R\)"),
        ("function f(a) = rateOf(a); x = 0; x := f(2*A)", "rateOf a formula"),
        ("function f(a) = NaN; k(0) = f(1)", "function f, whose body is NaN"),
    ],
)
def test_definitions_that_conflict_or_lack(file, more, cause):
    with pytest.raises(InputError, match=cause):
        steadystate.load(file(f"{PAIR}; {more}"))


@pytest.mark.parametrize(
    ("assignments", "cause"),
    [
        ([("A", "1"), ("A", "2")], "duplicate assignment in the event number 1 to A"),
        ([("A", None)], "<eventAssignment> for A has no mathematics"),
        ([("x", "1")], "Both the event number 1 and an assignment rule set x"),
        ([("A", "rateOf(nosuch)")], "csymbol|rateOf"),
    ],
)
def test_events_are_as_strict(file, assignments, cause):
    with pytest.raises(InputError, match=cause):
        steadystate.load(file(with_event(document(f"{PAIR}; x = 0; x := A", (3, 1)), *assignments)))


@pytest.mark.parametrize("rule", ['<rateRule variable="k"/>', "<algebraicRule/>"])
def test_only_the_latest_level_lets_mathematics_be_absent(file, rule):
    def path(level):
        return edited(file, "<listOfReactions>", f"<listOfRules>{rule}</listOfRules><listOfReactions>", level=level)

    result = steadystate.solve(path((3, 2)))
    assert result.concentrations["B"] == pytest.approx(0.75)
    assert "has no effect" in result.warnings[0]
    with pytest.raises(InputError, match="has no mathematics"):
        steadystate.load(path((3, 1)))


def test_a_level_1_formula_that_does_not_parse(file):
    with pytest.raises(InputError, match="cannot be read"):
        steadystate.load(edited(file, "k * A", "k * * A", "species A = 1 amount; k = 1; R: A -> | k*A", (1, 2)))


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("species A = nan; R: -> A | 1 - A", "NaN (not a number) for A"),
        ("compartment c = nan; species A = 1 in c; R: -> A | 1 - A", "NaN (not a number) for c"),
        ("x = 0; x' = piecewise(1, x < NaN, 2) - x", "The formula for x contains NaN"),
        ("species A = 1; A' = 2 - A; R: A -> | A", "Both a rule and reactions change A"),
    ],
)
def test_what_is_passed_over_is_said(solved, text, said):
    assert said in solved(text).warnings[0]


def test_nan_that_an_assignment_replaces_is_not_worth_a_word(solved):
    assert solved(f"{PAIR.replace('k = 3', 'k = nan')}; k(0) = 3").warnings == ()


def with_package(package, required, inside=""):
    uri = f"http://www.sbml.org/sbml/level3/version1/{package}/version1"
    text = sbml(PAIR, level=(3, 1)).replace("<sbml ", f'<sbml xmlns:p="{uri}" p:required="{required}" ')
    return text.replace("<sbml ", f"<!-- {' ' * 30_000} --><sbml ").replace("</model>", f"{inside}</model>")


@pytest.mark.parametrize("package", ["arrays", "dyn", "multi", "qual", "spatial", "future"])
def test_required_packages(file, package):
    with pytest.raises(UnsupportedError, match=f"package {package}"):
        steadystate.load(file(with_package(package, "true")))


def test_packages_that_are_not_required(file):
    assert steadystate.solve(file(with_package("future", "false", "<p:thing/>"))).converged
    with pytest.raises(UnsupportedError, match="package qual"):
        steadystate.load(file(with_package("qual", "false", "<p:listOfTransitions/>")))


def test_random_draws(file):
    draw = f'<apply><csymbol definitionURL="http://www.sbml.org/sbml/symbols/distrib/normal">n</csymbol>{K}{K}</apply>'
    with pytest.raises(UnsupportedError, match="random numbers"):
        steadystate.load(file(with_package("distrib", "true").replace(K, draw)))


def test_the_annotated_rate_of_has_a_value(file):
    source = document(f"{PAIR}; function slope(a) = NaN; x = 0; x' = slope(B)", (2, 4))
    mark = '<symbols xmlns="http://sbml.org/annotations/symbols" definition="http://en.wikipedia.org/wiki/Derivative"/>'
    source.getModel().getFunctionDefinition(0).setAnnotation(mark)
    result = steadystate.solve(file(libsbml.writeSBMLToString(source)))
    assert result.values["x"] == pytest.approx(0.75, rel=1e-6)
    assert not any("NaN" in warning for warning in result.warnings)


@pytest.mark.parametrize(
    ("formula", "value"), [("delay(delay(10 + time, 1), p)", 7), ("delay(q, 5)", 4), ("delay(p*time, p) + time", -4)]
)
def test_a_delay_in_an_initial_assignment(solved, formula, value):
    assert solved(f"p = 2; q = 0; q := 2*p; k = 0; k(0) = {formula}; x = 0; x' = k - x").values["x"] == pytest.approx(
        value
    )


@pytest.mark.parametrize("history", ["q := time", "q(0) = 2*r; r(0) = sin(time)"])
def test_a_delay_of_something_with_a_history(file, history):
    with pytest.raises(UnsupportedError, match="changes before time 0"):
        steadystate.load(file(f"q = 0; r = 0; {history}; k = 0; k(0) = delay(q, 1); x = 0; x' = k - x"))


@pytest.mark.parametrize("assignment", ["n(0) = half", "n := half"])
def test_assigned_stoichiometry_without_kinetics(file, assignment):
    """The cycle A -> n B, B -> 2 A can carry flux only if n is 1/2."""
    model = file(f"species A = 1; species B = 1; half = 0.5; R1: A -> n B; R2: B -> 2 A; {assignment}")
    result = steadystate.solve(model)
    assert (result.converged, result.left_out) == (True, ())
    assert result.concentrations["A"] + 2 * result.concentrations["B"] == pytest.approx(3)
    assert steadystate.inspect(model).matrices["R"][1, 0] == 0.5


@pytest.mark.parametrize(
    ("level", "name", "more", "held"),
    [
        ((2, 1), "glc_b", "", True),
        ((2, 1), "glc_b", "EX: glc_b ->", False),
        ((3, 1), "glc_b", "", False),
        ((3, 1), "M_glc_b", "", True),
        ((3, 1), "M_glc_b", "R2: M_glc_b -> other", False),
    ],
)
def test_the_suffix_of_boundary_species(file, level, name, more, held):
    text = f"species {name} = 1; species glc = 1; species other = 1; R1: {name} -> glc; {more}"
    assert steadystate.load(file(text, level=level)).species[name].held is held


@pytest.mark.parametrize("level", [(2, 4), (3, 1)])
@pytest.mark.parametrize(("written", "S"), [("k ", 2), (" k", 2), ("k\u00a0", 2), ("\u200bk", 2), ("k.", 3)])
def test_a_local_parameter_with_an_invalid_identifier_is_named(file, level, written, S):
    path = file("species S = 1; k = 2; make: -> S | 6; use: S -> | k*S | q = 3", level=level)
    path.write_text(path.read_text().replace('id="q"', f'id="{written}"'), encoding="utf-8")
    result = steadystate.solve(path)
    assert result.concentrations["S"] == pytest.approx(S)
    assert f"{written!a} of use has no valid identifier" in " ".join(result.warnings)
