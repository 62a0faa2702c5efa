"""Mass action from a model: from its table of constants, or recognised in the mathematics of its laws."""

import math
from collections.abc import Mapping
from typing import TypeAlias

import numpy as np

from steadystate import deadline
from steadystate.errors import InputError
from steadystate.kinetics.mass_action import polynomials
from steadystate.kinetics.mass_action.network import MassAction, Side, Sides, Structure
from steadystate.network.expression import Expression
from steadystate.network.factors import ln
from steadystate.network.model import Model, Reaction
from steadystate.network.scope import InitialScope, RunningScope, Scope, no_collection
from steadystate.network.support import has_constraints

Recognised: TypeAlias = tuple[Sides, float, float]  # With ln kf and ln kr.


@no_collection()
def mass_action(model: Model, like: Structure | None = None) -> MassAction | None:
    """The network, or None if the model is not mass action. `like` is reused if it is the same structure."""
    if model.rate_rules or model.event_rules or has_constraints(model):
        return None
    reacting, initial = model.reacting(), InitialScope(model)
    index = {species.id: i for i, species in enumerate(reacting)}
    state = {species.id: {((i, 1.0),): initial.volume(species)} for i, species in enumerate(reacting)}
    scope = RunningScope(initial, state, polynomials.apply)
    try:
        volumes = [_constant(scope.volume(species)) for species in reacting]
        factors = [_constant(scope.conversion_factor(species)) for species in reacting]
        if volumes != [initial.volume(species) for species in reacting] or min([*volumes, *factors], default=1) <= 0:
            return None
        found = [_recognise(reaction, scope, index) for reaction in deadline.paced(model.reactions.values())]
    except polynomials.NotPolynomial:
        return None
    concentrations = np.array([initial.concentration(species) for species in reacting])
    if not ((concentrations >= 0) & (concentrations < np.inf)).all():
        return None
    stopped = [j for j, (_, forward, reverse) in enumerate(found) if forward == reverse == -math.inf]
    structure = Structure(list(index), list(model.reactions), [sides for sides, _, _ in found], stopped)
    if like and like.is_like(structure):
        structure = like
    ln_k = np.array([forward for _, forward, _ in found] + [reverse for _, _, reverse in found])
    return MassAction(structure, ln_k, np.divide(volumes, factors), concentrations)


def _constant(value: object) -> float:
    if not isinstance(value, float) or not math.isfinite(value):
        raise polynomials.NotPolynomial
    return value


def _side(side: Mapping[str, Expression], scope: Scope, index: Mapping[str, int]) -> dict[int, float]:
    numbers = {}
    for name, coefficient in side.items():
        if name in index:
            value = _constant(coefficient if isinstance(coefficient, float) else scope.evaluate(coefficient))
            if value:
                numbers[index[name]] = value
    return numbers


def _recognise(reaction: Reaction, scope: Scope, index: Mapping[str, int]) -> Recognised:
    sides = Sides(_side(reaction.reactants, scope, index), _side(reaction.products, scope, index))
    if scope.model.ln_constants is None:
        return _from_law(polynomials.polynomial(scope.flux(reaction)), sides)
    if any(value < 0 for side in sides for value in side.values()):
        raise InputError(f"Reaction {reaction.id} has a negative coefficient, which mass action cannot have.")
    forward, reverse = scope.model.ln_constants[reaction.id]
    return (
        sides,
        forward + _ln_held(reaction.reactants, scope, index),
        reverse + _ln_held(reaction.products, scope, index),
    )


def _ln_held(side: Mapping[str, Expression], scope: Scope, index: Mapping[str, int]) -> float:
    """What species at a fixed concentration add to ln k."""
    total = 0.0
    for name, coefficient in side.items():
        if name not in index and (order := _constant(scope.evaluate(coefficient))):
            concentration = _constant(scope.concentration(scope.model.species[name]))
            if concentration < 0:
                raise polynomials.NotPolynomial
            total += order * ln(concentration)
    return total


def _from_law(law: polynomials.Polynomial, written: Sides) -> Recognised:
    """The orders come from the law, so a catalyst stands on both sides. They must differ by the net stoichiometry."""
    forward = [(dict(orders), math.log(value)) for orders, value in law.items() if 0 < value < math.inf]
    reverse = [(dict(orders), math.log(-value)) for orders, value in law.items() if 0 > value > -math.inf]
    if len(forward) > 1 or len(reverse) > 1 or len(forward) + len(reverse) < len(law):
        raise polynomials.NotPolynomial
    catalysts = [_excess(orders, side) for terms, side in zip((forward, reverse), written) for orders, _ in terms]
    extra = catalysts[0] if catalysts else {}
    if any(other != extra for other in catalysts):
        raise polynomials.NotPolynomial
    sides = Sides(*[_excess(side, {i: -value for i, value in extra.items()}) for side in written]) if extra else written
    if any(value < 0 for side in sides for value in side.values()):
        raise polynomials.NotPolynomial
    return sides, forward[0][1] if forward else -math.inf, reverse[0][1] if reverse else -math.inf


def _excess(orders: Side, side: Side) -> dict[int, float]:
    if orders == side:
        return {}
    pairs = {i: (orders.get(i, 0.0), side.get(i, 0.0)) for i in {**orders, **side}}
    return {i: a - b for i, (a, b) in pairs.items() if not math.isclose(a, b, rel_tol=1e-14)}


def written_structure(model: Model) -> Structure:
    """F and R as the reactions are written, whatever their laws, with coefficients at their initial values."""
    index, scope = {species.id: i for i, species in enumerate(model.reacting())}, InitialScope(model)
    try:
        sides = [
            Sides(*(_side(side, scope, index) for side in (r.reactants, r.products))) for r in model.reactions.values()
        ]
    except polynomials.NotPolynomial:
        raise InputError("A stoichiometry is not a finite number.") from None
    return Structure(list(index), list(model.reactions), sides)
