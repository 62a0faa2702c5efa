"""A point of either route in the model's own terms."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from steadystate.arrays import Vector
from steadystate.kinetics.mass_action.network import MassAction
from steadystate.network.model import Model
from steadystate.network.scope import InitialScope, RunningScope
from steadystate.network.stoichiometry import ExactAmounts, Rational, Stoichiometry, real_law
from steadystate.network.written_laws import with_written_laws
from steadystate.results.steady import ConservationLaw


class State(NamedTuple):
    """A point in the model's terms. Lists follow the model's order of species and reactions."""

    variables: Sequence[str]  # What the evidence is about.
    amounts: Sequence[float]
    concentrations: Sequence[float]
    initial_concentrations: Sequence[float]
    ln_concentrations: Mapping[str, float]  # Where known better than from the concentration.
    fluxes: Sequence[float]
    others: Mapping[str, float]
    rank: int
    laws: Callable[[], tuple[ConservationLaw, ...]]
    rates: Mapping[str, float | None] = {}  # Of what keeps accumulating; None where the rate is not constant.
    time: float | None = None  # At which the inputs are as they are here.
    gross_fluxes: Sequence[float] = ()


def named_laws(
    stoichiometry: Stoichiometry, names: Sequence[str], amounts: Vector, factors: Sequence[float] | None = None
) -> tuple[ConservationLaw, ...]:
    """`amounts` are as reactions count them: true amounts divided by the conversion `factors`."""
    exact = ExactAmounts(amounts)
    return tuple(
        ConservationLaw(
            {names[i]: value / (factors[i] if factors else 1) for i, value in real_law(law).items()}, exact.total(law)
        )
        for law in stoichiometry.moieties
    )


def laws_of_running(
    columns: Sequence[Mapping[int, Rational]],
    running: bytes,
    names: Sequence[str],
    amounts: Sequence[float],
    factors: Sequence[float],
) -> tuple[ConservationLaw, ...]:
    """The same, from those columns of N whose processes are `running`."""
    stoichiometry = Stoichiometry([column if runs else {} for column, runs in zip(columns, running)], len(names))
    return named_laws(stoichiometry, names, np.array(amounts), factors)


def _gross_fluxes(network: MassAction, x: Vector) -> Vector:
    """A rate that comes from its logarithm is as many roundings off as that logarithm is large."""
    ln_rates = network.ln_rates(x).reshape(2, -1).max(axis=0)
    with np.errstate(all="ignore"):
        return np.nan_to_num(np.exp(ln_rates) * (1 + np.abs(ln_rates)))


def mass_action_state(model: Model, network: MassAction, x: Vector) -> State:
    structure = network.structure
    initial = InitialScope(with_written_laws(model) if model.assignment_rules else model)
    reacting, everything = model.reacting(), list(model.species.values())
    with np.errstate(over="ignore"):
        known = dict(zip(structure.species, np.exp(x).tolist()))
    scope = RunningScope(initial, {item.id: known[item.id] * initial.volume(item) for item in reacting})
    factors = [initial.conversion_factor(item) for item in reacting]
    others = [name for name in model.assignment_rules if name not in model.species]
    return State(
        variables=structure.species,
        amounts=[scope.amount(item) for item in everything],
        concentrations=[known[item.id] if item.id in known else scope.concentration(item) for item in everything],
        initial_concentrations=[initial.concentration(item) for item in everything],
        ln_concentrations=dict(zip(structure.species, x.tolist())),
        fluxes=network.fluxes(x).tolist(),
        gross_fluxes=_gross_fluxes(network, x).tolist(),
        others={name: scope.value(name) for name in others},
        rank=structure.stoichiometry.rank,
        laws=partial(
            named_laws, structure.stoichiometry, structure.species, network.initial * network.volumes, factors
        ),
    )
