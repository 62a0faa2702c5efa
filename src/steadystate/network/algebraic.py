"""Which variable each algebraic rule determines."""

from steadystate.errors import InputError
from steadystate.network.expression import Expression
from steadystate.network.model import Model
from steadystate.network.variation import identifiers


def algebraic_unknowns(model: Model) -> list[str]:
    """A variable for each rule, by the matching that SBML prescribes: one that nothing else sets."""
    if not model.algebraic_equations:
        return []
    from scipy.sparse.csgraph import min_weight_full_bipartite_matching

    from steadystate.arrays import from_rows

    in_reactions = {name for reaction in model.reactions.values() for name in (*reaction.reactants, *reaction.products)}
    taken = {*model.assignment_rules, *model.rate_rules, *(s.id for s in model.reacting() if s.id in in_reactions)}
    candidates = sorted(model.not_constant - taken)
    # Where there is a choice, a variable that an event sets is the less likely to be meant.
    set_by_events = {name for event in model.event_rules.values() for name in event.assignments}
    rows = []
    for equation in model.algebraic_equations:
        used = _used(equation, model)
        rows.append({j: 2.0 if name in set_by_events else 1.0 for j, name in enumerate(candidates) if name in used})
    try:
        matched = min_weight_full_bipartite_matching(from_rows(rows, len(candidates)))[1] if candidates else []
    except ValueError:
        matched = []
    if len(matched) < len(rows):
        raise InputError(
            "The model is overdetermined: some algebraic rule has no variable of its own, "
            "one that is not constant and that no reaction or other rule sets."
        )
    return [candidates[j] for j in matched]


def _used(equation: Expression, model: Model) -> set[str]:
    """The identifiers in an equation, and in the assignment rules and kinetic laws behind them."""
    used: set[str] = set()
    pending = identifiers(equation)
    while pending:
        if (name := pending.pop()) not in used:
            used.add(name)
            law = model.reactions[name].law if name in model.reactions else None
            pending += identifiers(model.assignment_rules.get(name, law or 0.0))
    return used
