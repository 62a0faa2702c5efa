"""The features of a model that stand in the way of a steady state, collected and reported together."""

from dataclasses import replace

from steadystate.errors import UnsupportedError, some
from steadystate.network.expression import Expression, operators
from steadystate.network.model import Model
from steadystate.options import Options


def users(model: Model, *wanted: str) -> dict[str, list[str]]:
    """For each operator, the reactions and rules whose formulas use it while the model runs."""
    formulas: list[tuple[str, list[Expression]]] = [
        (name, [rule]) for name, rule in (*model.assignment_rules.items(), *model.rate_rules.items())
    ]
    for name, reaction in model.reactions.items():
        law = reaction.law if reaction.law is not None and model.ln_constants is None else 0.0
        formulas.append((name, [law, *reaction.reactants.values(), *reaction.products.values()]))
    used = [(name, operators(*expressions)) for name, expressions in formulas]
    return {operator: [name for name, found in used if operator in found] for operator in wanted}


def obstacles(model: Model, options: Options) -> list[str]:
    """What the options leave unresolved, each with the option that helps if there is one."""
    found = []
    using = users(model, "time", "delay")
    if model.events and not options.ignore_events:
        found.append(f"events ({some(model.events)}): use --ignore-events to solve without them")
    if using["time"] and options.at_time is None:
        found.append(f"explicit time (in {some(using['time'])}): use --at-time T to freeze it")
    if using["delay"] and not options.ignore_delays:
        found.append(f"delays (in {some(using['delay'])}): use --ignore-delays to solve without them")
    if model.algebraic_rules:
        found.append("algebraic rules: rewrite them as assignment rules")
    if fast := [name for name, reaction in model.reactions.items() if reaction.fast]:
        found.append(f"fast reactions ({some(fast)}): give them large rate constants instead")
    lawless = [name for name, reaction in model.reactions.items() if reaction.law is None]
    if lawless and model.ln_constants is None:
        found.append(f"reactions without a kinetic law ({some(lawless)}): use --rate-constants for mass action")
    return found


def supported(model: Model, options: Options) -> Model:
    """The model with time frozen and a warning for each thing ignored; an error if it cannot be solved."""
    if found := obstacles(model, options):
        raise UnsupportedError(f"The model has {'; '.join(found)}.")
    warnings = list(model.warnings)
    if model.events:
        warnings.append(f"Events were ignored: {some(model.events)}.")
    if delayed := options.ignore_delays and bool(users(model, "delay")["delay"]):
        warnings.append("Delays were ignored. They move no steady state, but may change its stability.")
    return replace(model, time=float(options.at_time or 0), delayed=delayed, warnings=tuple(warnings))
