"""What reads each value of a model."""

from collections import defaultdict
from collections.abc import Iterator

from steadystate.network.expression import Expression, identifiers
from steadystate.network.factors import DIRECTIONS
from steadystate.network.model import Model


def readers(model: Model) -> dict[str, list[str]]:
    """List, for each identifier that is read, the reactions, rules, events, initial values and species that do."""
    found: defaultdict[str, list[str]] = defaultdict(list)
    for reader, formulas in _formulas(model):
        for name in identifiers(*formulas):
            found[name].append(reader)
    return {name: list(dict.fromkeys(users)) for name, users in found.items()}


def _formulas(model: Model) -> Iterator[tuple[str, list[Expression]]]:
    for name, reaction in model.reactions.items():
        is_tabled = model.ln_constants is not None
        law = [*reaction.reactants, *reaction.products] if is_tabled else [reaction.law or 0.0]
        yield name, [*law, *reaction.reactants.values(), *reaction.products.values()]
    for rules in model.assignment_rules, model.rate_rules, model.initial_assignments:
        yield from ((name, [formula]) for name, formula in rules.items())
    yield "an algebraic rule", list(model.algebraic_equations)
    for name, event in model.event_rules.items():
        yield name, [event.trigger, event.delay, event.priority or 0.0, *event.assignments.values()]
    for name, species in model.species.items():
        yield name, [species.compartment, species.conversion_factor or 0.0]


def unread(model: Model) -> set[str]:
    """Find the constants that nothing reads, or only the initial assignments of other such constants."""
    users = readers(model)
    held = (name for name, species in model.species.items() if species.held)
    idle = {*model.parameters, *model.compartments, *held}.difference(model.assignment_rules, model.rate_rules)
    idle -= {f"{name}.{direction}" for name in model.ln_constants or () for direction in DIRECTIONS}
    # The value of a species is an output, and so reading by one counts. So does that by a reaction of the same name.
    passive = idle.difference(model.species, model.reactions)
    while read := {name for name in idle if not passive.issuperset(users.get(name, ()))}:
        idle, passive = idle - read, passive - read
    return idle
