"""Which of a model's values follow from which others."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping

from steadystate.network.expression import Expression
from steadystate.network.model import Model

TIME = "<time>"  # Stands for explicit time among identifiers.


def moving(model: Model) -> set[str]:
    """What may change while the model runs other than by reactions, not counting what is assigned from it."""
    assigned = (name for event in model.event_rules.values() for name in event.assignments)
    return {TIME, *model.rate_rules, *assigned, *model.not_constant.difference(model.assignment_rules)}


def dependents(model: Model, formulas: Mapping[str, Expression], sources: Collection[str]) -> set[str]:
    """The names in `formulas` that use any of `sources`: directly, or through each other, rules and rates."""
    if not formulas or not sources:
        return set()
    users: defaultdict[str, list[str]] = defaultdict(list)
    pending, seen = list(formulas), set(formulas)
    while pending:
        name = pending.pop()
        for used in set(_inputs(model, [formulas[name]] if name in formulas else _definition(model, name))):
            users[used].append(name)
            if used not in seen:
                seen.add(used)
                pending.append(used)
    pending, reached = list(sources), set[str]()
    while pending:
        fresh = set(users.pop(pending.pop(), ())) - reached
        reached |= fresh
        pending += fresh
    return reached.intersection(formulas)


def _definition(model: Model, name: str) -> list[Expression]:
    if name in model.assignment_rules:
        return [model.assignment_rules[name]]
    law = model.reactions[name].law if name in model.reactions else None
    return [] if law is None else [law]


def _inputs(model: Model, formulas: Iterable[Expression]) -> Iterator[str]:
    pending, differentiated = list(formulas), set[str]()
    while pending:
        node = pending.pop()
        if isinstance(node, str):
            yield node
        elif isinstance(node, tuple):
            pending += node[1:]
            if node[0] == "time":
                yield TIME
            elif node[0] == "rateOf" and (name := node[1]) not in differentiated:
                differentiated.add(name)
                pending.append(model.rate_rules.get(name, 0.0))
                yield from (r.id for r in model.reactions.values() if name in r.reactants or name in r.products)
