"""The routes to try for a problem, in order, each with its reason. Planning solves nothing."""

import math
from collections.abc import Iterator
from enum import Enum, StrEnum, auto
from typing import NamedTuple, Protocol

from steadystate.errors import UnsupportedError
from steadystate.solving.finding import NO_HINT, Hint
from steadystate.solving.preparation import Problem

INTEGRATION_LIMIT = 200  # The most species of a reversible mass-action network that are integrated by default.
_LN_RANGE = 700  # A rate constant beyond e to this power is no float.


class Route(StrEnum):
    """A way to a steady state, as `attempts` spells it."""

    PAPER = "paper"
    CONTINUATION = "continuation"
    DILUTION = "dilution"
    DIRECT = "direct"
    SHORTCUT = "shortcut"
    INTEGRATION = "integration"
    BRIEF_INTEGRATION = "brief integration"
    WRITTEN_RATES = "written rates"
    NEIGHBOUR = "neighbour"
    RESUMED_INTEGRATION = "resumed integration"


class Reason(Enum):
    """Why a route is tried."""

    ASKED_FOR = auto()
    ARBITRARY_START = auto()
    EXTREME_CONSTANTS = auto()
    LARGE = auto()
    SMALL = auto()
    GENERAL = auto()
    REVERSIBLE = auto()
    POSITIVE_STATE_EXISTS = auto()
    FAST_REACTIONS = auto()
    ON_BRANCH = auto()
    BRANCH_ENDED = auto()


class Planned(NamedTuple):
    route: Route
    reason: Reason


class Traits(Protocol):
    """What kind of model a problem has. Each may be dear to work out, so the plan asks as late as it can."""

    @property
    def network(self) -> object: ...  # True if it is mass action,

    @property
    def core(self) -> object: ...  # and if that is reversible.

    @property
    def is_small(self) -> bool: ...


def plan(problem: Problem, traits: Traits, hint: Hint = NO_HINT) -> Iterator[Planned]:
    """List the routes. The first that gives a solution which is not provisional has the last word."""
    strategy = problem.options.strategy
    if problem.options.paper:
        if not traits.network:
            raise UnsupportedError(
                "--paper needs mass-action kinetics, and this model has other laws, rules or events."
            )
        yield Planned(Route.PAPER, Reason.ASKED_FOR)
        return
    if hint.predicted is not None:
        yield Planned(Route.NEIGHBOUR, Reason.ON_BRANCH)
    if hint.origin is not None and strategy != "direct":
        yield Planned(Route.RESUMED_INTEGRATION, Reason.BRANCH_ENDED)
    if strategy == "direct":
        yield Planned(Route.DIRECT, Reason.ASKED_FOR)
    elif strategy == "continuation":
        if not traits.network:
            raise UnsupportedError("--strategy continuation needs mass action, with no rate rules or events.")
        yield Planned(Route.CONTINUATION if traits.core else Route.DILUTION, Reason.ASKED_FOR)
    elif strategy == "integration":
        yield from _following(problem, traits)
    elif (reason := _against_following(problem)) and traits.core:
        yield Planned(Route.CONTINUATION, reason)
    else:
        if _has_no_real_start(problem) and traits.network:
            yield Planned(Route.DILUTION, Reason.ARBITRARY_START)
        yield from _following(problem, traits)


def _following(problem: Problem, traits: Traits) -> Iterator[Planned]:
    """List the routes that follow the model from its initial values."""
    model, is_auto = problem.model, problem.options.strategy == "auto"
    if traits.is_small:
        yield Planned(Route.SHORTCUT, Reason.SMALL)
    if is_auto and traits.core:
        yield Planned(Route.BRIEF_INTEGRATION, Reason.REVERSIBLE)
        yield Planned(Route.CONTINUATION, Reason.POSITIVE_STATE_EXISTS)
        return
    yield Planned(Route.INTEGRATION, Reason.GENERAL if is_auto else Reason.ASKED_FOR)
    if any(reaction.fast for reaction in model.reactions.values()):
        yield Planned(Route.WRITTEN_RATES, Reason.FAST_REACTIONS)


def _against_following(problem: Problem) -> Reason | None:
    """Say why a reversible network is better solved in log scale, if it is."""
    model = problem.model
    if problem.is_arbitrary:
        return Reason.ARBITRARY_START
    if any(_LN_RANGE < abs(k) < math.inf for pair in (model.ln_constants or {}).values() for k in pair):
        return Reason.EXTREME_CONSTANTS
    return Reason.LARGE if len(model.species) > INTEGRATION_LIMIT < len(model.reacting()) else None


def _has_no_real_start(problem: Problem) -> bool:
    """Tell whether a large network comes from a constraint-based model, whose concentrations are mostly 1.

    Where an irreversible network ends depends on the way there, so a real start is followed, however large it is.
    """
    model = problem.model
    if model.ln_constants is None or len(reacting := model.reacting()) <= INTEGRATION_LIMIT:
        return False
    return problem.is_arbitrary or 2 * sum(item.initial == 1 for item in reacting) > len(reacting)
