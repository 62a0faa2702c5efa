"""What the options make of a model's events, time and delays, and what still stands in the way of a steady state."""

from dataclasses import replace
from typing import NamedTuple

from steadystate.errors import UnsupportedError, some
from steadystate.network.expression import Expression, operators
from steadystate.network.model import Model
from steadystate.options import Options


def users(model: Model, *wanted: str) -> dict[str, list[str]]:
    """For each operator, the reactions, rules and events whose formulas use it while the model runs."""
    formulas: list[tuple[str, list[Expression]]] = [
        (name, [rule]) for name, rule in (*model.assignment_rules.items(), *model.rate_rules.items())
    ]
    formulas.append(("an algebraic rule", list(model.algebraic_equations)))
    for name, reaction in model.reactions.items():
        law = reaction.law if reaction.law is not None and model.ln_constants is None else 0.0
        formulas.append((name, [law, *reaction.reactants.values(), *reaction.products.values()]))
    for name, event in model.event_rules.items():
        formulas.append((name, [event.trigger, event.delay, event.priority or 0.0, *event.assignments.values()]))
    occurring = operators(*[expression for _, expressions in formulas for expression in expressions])
    used = [] if occurring.isdisjoint(wanted) else [(name, operators(*expressions)) for name, expressions in formulas]
    return {operator: [name for name, found in used if operator in found] for operator in wanted}


def has_constraints(model: Model) -> bool:
    """Whether algebraic rules or fast reactions hold at all times."""
    return bool(model.algebraic_equations) or any(reaction.fast for reaction in model.reactions.values())


def obstacles(model: Model, options: Options) -> list[str]:
    """What the options leave unresolved, each with the option that helps if there is one."""
    found = []
    # A model that a program built, or that an earlier release stored, may name these without their mathematics.
    if (bare := [name for name in model.events if name not in model.event_rules]) and not options.ignore_events:
        found.append(f"events without mathematics ({some(bare)}): use --ignore-events to solve without them")
    if model.algebraic_rules > len(model.algebraic_equations):
        found.append("algebraic rules without mathematics: load it from its file again")
    if has_constraints(model) and (using := users(model, "rateOf")["rateOf"]):
        found.append(f"rateOf (in {some(using)}) beside algebraic rules or fast reactions: write the rate out")
    lawless = [name for name, reaction in model.reactions.items() if reaction.law is None]
    if lawless and model.ln_constants is None:
        found.append(f"reactions without a kinetic law ({some(lawless)}): use --rate-constants for mass action")
    return found


class Uses(NamedTuple):
    time: bool
    delays: bool


def uses(model: Model, options: Options) -> Uses:
    """What a model's formulas use, whatever its values are. An error if it cannot be solved."""
    if found := obstacles(model, options):
        raise UnsupportedError(f"The model has {'; '.join(found)}.")
    using = users(replace(model, event_rules={}) if options.ignore_events else model, "time", "delay")
    return Uses(bool(using["time"]), bool(using["delay"]))


def supported(model: Model, options: Options, known: Uses | None = None) -> tuple[Model, bool]:
    """The model with a warning for each thing ignored, and whether time runs in it."""
    used, time = known or uses(model, options), float(options.at_time or 0)
    if model.events and options.ignore_events:
        model = replace(
            model, event_rules={}, warnings=(*model.warnings, f"Events were ignored: {some(model.events)}.")
        )
    if used.delays:
        warning = "Delays were ignored. They move no steady state, but may change its stability."
        model = replace(model, warnings=(*model.warnings, warning))
    if (model.time, model.delayed) != (time, used.delays):
        model = replace(model, time=time, delayed=used.delays)
    return model, used.time and options.at_time is None
