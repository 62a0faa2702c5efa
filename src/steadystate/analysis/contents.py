"""What a model has that can be changed, and its formulas as text."""

from steadystate.errors import InputError
from steadystate.network.algebraic import algebraic_unknowns
from steadystate.network.infix import infix
from steadystate.network.model import Model
from steadystate.network.scope import InitialScope, deep_formulas
from steadystate.network.spelling import equations, value_unit
from steadystate.network.usage import readers
from steadystate.network.written_laws import with_written_laws
from steadystate.results.inspection import Contents, EventText, Law, Rule, Value


def contents_of(model: Model, kinetics: str) -> Contents:
    """List the values, laws, rules and events. Placeholder constants are no part of a model, and are left out."""
    has_laws = kinetics != "placeholder" or model.ln_constants is None
    with deep_formulas():
        written = with_written_laws(model)
        scope, users = InitialScope(written), readers(written)

        def values(*names: str) -> tuple[Value, ...]:
            return tuple(
                Value(name, model.name_of(name), _value(scope, name), value_unit(model, name), (*users.get(name, ()),))
                for name in names
                if name not in model.assignment_rules
            )

        reactions = written.reactions.values()
        laws = [
            Law(item.id, item.name, equation, infix(item.law) if has_laws and item.law is not None else "")
            for item, equation in zip(reactions, equations(written, reactions, "->"))
        ]
        parameters = values(*(written if has_laws else model).parameters)
        return Contents(
            parameters, values(*model.compartments, *model.species), (*laws,), _rules(model), _events(model)
        )


def _value(scope: InitialScope, name: str) -> float | None:
    try:
        return float(scope.value(name))
    except InputError:
        return None


def _rules(model: Model) -> tuple[Rule, ...]:
    kinds = {
        "assignment": model.assignment_rules,
        "rate": model.rate_rules,
        "algebraic": dict(zip(algebraic_unknowns(model), model.algebraic_equations)),
        "initial": model.initial_assignments,
    }
    return tuple(
        Rule(name, model.name_of(name), kind, "0 = " * (kind == "algebraic") + infix(formula))
        for kind, rules in kinds.items()
        for name, formula in rules.items()
    )


def _events(model: Model) -> tuple[EventText, ...]:
    return tuple(
        EventText(
            name,
            infix(event.trigger),
            infix(event.delay) if event.delay else "",
            {target: infix(formula) for target, formula in event.assignments.items()},
        )
        for name, event in model.event_rules.items()
    )
