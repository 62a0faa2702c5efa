"""Checks of a model that has been read: that each thing is defined once, and that what it names exists."""

from collections import Counter
from collections.abc import Iterable, Iterator

from steadystate.errors import InputError, UnsupportedError, some
from steadystate.network.expression import Expression, identifiers, subexpressions
from steadystate.network.model import Model


def refuse_duplicates(names: Iterable[str], kind: str) -> None:
    counts = Counter(names)
    if "" in counts:
        raise InputError("The model has an element without its identifier, or an assignment without its target.")
    if repeated := [name for name, count in counts.items() if count > 1]:
        raise InputError(f"The model has a duplicate {kind} {some(repeated)}.")


def check_references(model: Model) -> None:
    for reaction in model.reactions.values():
        if unknown := [name for name in (*reaction.reactants, *reaction.products) if name not in model.species]:
            raise InputError(f"Reaction {reaction.id} uses the species {some(unknown)}, which is not defined.")
    for name in (*model.rate_rules, *model.assignment_rules, *model.initial_assignments):
        if not _is_quantity(model, name):
            raise InputError(f"A rule or initial assignment sets {name}, which is not defined.")
    if both := [name for name in model.initial_assignments if name in model.assignment_rules]:
        raise InputError(f"Both an initial assignment and an assignment rule set {some(both)}.")
    for event, rule in model.event_rules.items():
        for name in rule.assignments:
            if not _is_quantity(model, name):
                raise InputError(f"The event {event} sets {name}, which is not defined.")
            if name in model.assignment_rules:
                raise InputError(f"Both the event {event} and an assignment rule set {name}.")
    if not model.constraint_based:
        for species in model.species.values():
            if species.compartment not in model.compartments:
                raise InputError(f"Species {species.id} is in {species.compartment!r}, which is not a compartment.")


def check_rates_of(model: Model) -> None:
    """Anything that no reaction or rate rule changes counts as having the rate 0, so it has to be a constant."""
    implicit = model.not_constant & identifiers(*model.algebraic_equations)
    in_reactions = {name for item in model.reactions.values() for name in (*item.reactants, *item.products)}
    by_events = {name for event in model.event_rules.values() for name in event.assignments}
    implicit -= {*model.rate_rules, *by_events, *(item.id for item in model.reacting() if item.id in in_reactions)}
    for operator, *operands in subexpressions(*_formulas(model)):
        if operator != "rateOf":
            continue
        if not isinstance(name := operands[0], str):
            raise InputError("The model takes rateOf a formula; only an identifier is allowed.")
        if not _is_quantity(model, name):
            raise InputError(f"The model uses rateOf({name}), but has no species, parameter or compartment {name}.")
        if name in implicit and name not in model.assignment_rules:
            raise UnsupportedError(f"rateOf({name}) is not supported, because an algebraic rule may set {name}.")


def overruled_species(model: Model) -> list[str]:
    """Those that are in a reaction and have a rule, without being boundary species. SBML forbids it."""
    ruled = [name for name in (*model.assignment_rules, *model.rate_rules) if name in model.species]
    if not (free := {name for name in ruled if not model.species[name].held}):
        return []
    return sorted({name for item in model.reactions.values() for name in (*item.reactants, *item.products)} & free)


def _is_quantity(model: Model, name: str) -> bool:
    return name in model.species or name in model.parameters or name in model.compartments


def _formulas(model: Model) -> Iterator[Expression]:
    for formulas in model.initial_assignments, model.assignment_rules, model.rate_rules:
        yield from formulas.values()
    yield from model.algebraic_equations
    for reaction in model.reactions.values():
        yield from (reaction.law or 0.0, *reaction.reactants.values(), *reaction.products.values())
    for event in model.event_rules.values():
        yield from (event.trigger, event.delay, event.priority or 0.0, *event.assignments.values())
