"""Small SBML models from a few lines of text."""

import re

import libsbml


def _math(formula):
    node = libsbml.parseL3Formula(formula)
    assert node is not None, libsbml.getLastParseL3Error()
    return node


def document(text, level=(3, 2), name="model"):
    """Build a model from statements separated by `;` or new lines:

    compartment c = 2        species A = 1 [in c] [amount] [substance] [boundary] [constant] [factor p]
    k = 0.5                  R1: A + 2 B -> C | k*A*B^2 [| local = 1, other = 2]
    x := formula             x' = formula            x(0) = formula            function f(a, b) = formula
    0 = formula              varying x                fast R1
    event E: trigger | x = formula & y = formula [| delay formula & priority formula & at_start & fleeting & late]
    """
    result = libsbml.SBMLDocument(*level)
    model = result.createModel()
    model.setId(name)
    for line in filter(None, map(str.strip, re.split(r"[;\n]", text))):
        for pattern, build in _STATEMENTS:
            if match := re.fullmatch(pattern, line):
                build(model, *match.groups())
                break
        else:
            raise ValueError(line)
    for rule in model.getListOfRules():
        target = model.getParameter(rule.getVariable()) or model.getCompartment(rule.getVariable())
        if target:
            target.setConstant(False)
    for reaction in model.getListOfReactions():
        law, named = reaction.getKineticLaw(), set()
        if law:
            named = set(re.findall(r"\w+", libsbml.formulaToL3String(law.getMath())))
        for species in sorted(named & {item.getId() for item in model.getListOfSpecies()}):
            if not (reaction.getReactant(species) or reaction.getProduct(species)):
                reaction.createModifier().setSpecies(species)
    return result


def sbml(text, **settings):
    return libsbml.writeSBMLToString(document(text, **settings))


def _compartment(model, name, size):
    compartment = model.createCompartment()
    compartment.setId(name)
    compartment.setSize(float(size))
    compartment.setSpatialDimensions(3)
    compartment.setConstant(True)


def _species(model, name, value, rest):
    words = rest.split()
    place = words[words.index("in") + 1] if "in" in words else "cell"
    if model.getCompartment(place) is None:
        _compartment(model, place, 1)
    species = model.createSpecies()
    species.setId(name)
    species.setCompartment(place)
    if value != "none":
        (species.setInitialAmount if "amount" in words else species.setInitialConcentration)(float(value))
    species.setHasOnlySubstanceUnits("substance" in words)
    species.setBoundaryCondition("boundary" in words)
    species.setConstant("constant" in words)
    if "factor" in words:
        species.setConversionFactor(words[words.index("factor") + 1])


def _parameter(model, name, value):
    parameter = model.createParameter()
    parameter.setId(name)
    parameter.setValue(float(value))
    parameter.setConstant(True)


def _reaction(model, name, reactants, products, law, local):
    reaction = model.createReaction()
    reaction.setId(name)
    reaction.setReversible(law is None or "-" in law)
    reaction.setFast(False)
    for side, create in (reactants, reaction.createReactant), (products, reaction.createProduct):
        for term in filter(str.strip, side.split("+")):
            *count, species = term.split()
            reference = create()
            reference.setSpecies(species)
            reference.setConstant(True)
            if count and count[0].isidentifier():
                reference.setId(count[0])
            reference.setStoichiometry(float(count[0]) if count and not count[0].isidentifier() else 1)
    if law:
        kinetics = reaction.createKineticLaw()
        kinetics.setMath(_math(law))
        for key, value in re.findall(r"(\w+) = ([^,]+)", local or ""):
            parameter = kinetics.createLocalParameter() if model.getLevel() > 2 else kinetics.createParameter()
            parameter.setId(key)
            parameter.setValue(float(value))


def _with_math(create, setter):
    def build(model, name, formula):
        element = getattr(model, create)()
        getattr(element, setter)(name)
        element.setMath(_math(formula))

    return build


def _function(model, name, arguments, formula):
    _with_math("createFunctionDefinition", "setId")(model, name, f"lambda({arguments}, {formula})")


def _event(model, name, trigger, assignments, settings):
    words = dict(f"{word.strip()} ".split(" ", 1) for word in (settings or "").split(" & ") if word)
    event = model.createEvent()
    event.setId(name)
    event.setUseValuesFromTriggerTime("late" not in words)
    event.createTrigger().setMath(_math(trigger))
    event.getTrigger().setInitialValue("at_start" not in words)
    event.getTrigger().setPersistent("fleeting" not in words)
    for word, create in ("delay", event.createDelay), ("priority", event.createPriority):
        if word in words:
            create().setMath(_math(words[word]))
    for target, formula in (assignment.split(" = ", 1) for assignment in assignments.split(" & ")):
        _with_math("createEventAssignment", "setVariable")(event, target, formula)
        _varying(model, target)


def _varying(model, name):
    model.getElementBySId(name).setConstant(False)


_STATEMENTS = [
    (r"event (\w+): (.+?) \| (.+?)(?: \| (.*))?", _event),
    (r"0 = (.*)", lambda model, formula: model.createAlgebraicRule().setMath(_math(formula))),
    (r"varying (\w+)", _varying),
    (r"fast (\w+)", lambda model, name: model.getReaction(name).setFast(True)),
    (r"compartment (\w+) = (\S+)", _compartment),
    (r"species (\w+) = (\S+)(.*)", _species),
    (r"function (\w+)\((.*?)\) = (.*)", _function),
    (r"(\w+) := (.*)", _with_math("createAssignmentRule", "setVariable")),
    (r"(\w+)' = (.*)", _with_math("createRateRule", "setVariable")),
    (r"(\w+)\(0\) = (.*)", _with_math("createInitialAssignment", "setSymbol")),
    (r"(\w+) = (\S+)", _parameter),
    (r"(\w+):(.*)->([^|]*)(?:\| (.+?))?(?: \| (.*))?", _reaction),
]
