"""What is kept of a loaded model from one solve to the next, so that other values compile nothing.

`solve`, scans and control all borrow from it. A compiled model works in fixed buffers, so each is lent to one solve at
a time, and threads that solve at once get one each. All is dropped with the model, or when it is changed in place.
"""

import threading
import weakref
from collections.abc import Callable, Hashable, Mapping, Sequence, Set
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

from steadystate.network.model import Model
from steadystate.options import Options

if TYPE_CHECKING:
    from steadystate.kinetics.general.taped import Taped
    from steadystate.kinetics.mass_action.network import Structure
    from steadystate.network.support import Uses
    from steadystate.simulation.simulator import Simulator
    from steadystate.solving.roots.log_balances import Balancer

_MOST_KEPT = 16  # Compiled models for one loaded model.


@dataclass(eq=False)
class CompiledModel:
    """What is built from a model's formulas. It serves every problem that differs only in the values of `settings`.

    A `Task` fills in each part when a route first needs it.
    """

    settings: Sequence[str] = ()
    structure: "Structure | None" = None  # Of mass action. It is checked before use, so it may be another model's.
    uses: "Uses | None" = None
    balancer: "Balancer | None" = None
    simulator: "Simulator | None" = None
    taped: "Taped | None" = None
    irreversible_at: list[int] | None = None  # The signs of the last settings that gave no reversible network.


class Cache:
    """Keeps the subnetwork and the compiled forms of one model. It is pickled as an empty one."""

    def __init__(self) -> None:
        self._idle: list[tuple[object, frozenset[str], CompiledModel]] = []
        self._networks: dict[Hashable, Model] = {}
        self._lock = threading.Lock()

    def __reduce__(self) -> tuple[Any, ...]:
        return Cache, ()

    def network(self, options: Options, reduce: Callable[[], Model]) -> Model:
        """Return the part of the model that the options choose. `reduce` works it out if it is not the last one."""
        key = options.subnetwork, frozenset(options.fix)
        if (found := self._networks.get(key)) is None:
            found = reduce()
            self._networks = {key: found}
        return found

    def take(self, model: Model, options: Options, settings: Set[str]) -> CompiledModel:
        """Lend a compiled model that has these settings, or a new one."""
        shape = _shape(options)
        with self._lock:
            for place, (kept_shape, kept_settings, _) in enumerate(self._idle):
                if kept_shape == shape and settings <= kept_settings:
                    return self._idle.pop(place)[2]
            earlier = [names for kept_shape, names, _ in self._idle if kept_shape == shape and names]
        # A caller that turns to other names is likely to go on so, and then gets every parameter as a setting.
        return CompiledModel(sorted(set(settings).union(_plain_parameters(model) if earlier else (), *earlier)))

    def give_back(self, compiled: CompiledModel, options: Options) -> None:
        with self._lock:
            self._idle.insert(0, (_shape(options), frozenset(compiled.settings), compiled))
            del self._idle[_MOST_KEPT:]


def _shape(options: Options) -> object:
    """Collect the options that change more than values."""
    held = {name: value is None for name, value in options.fix.items()}
    return held, options.knock_out, options.ignore_events, options.at_time, options.seed, options.subnetwork


def _plain_parameters(model: Model) -> list[str]:
    defined = {*model.initial_assignments, *model.assignment_rules}
    return [name for name, value in model.parameters.items() if value is not None and name not in defined]


class _Kept(NamedTuple):
    content: list[Mapping[str, object]]  # The model's own mappings,
    copies: list[Mapping[str, object]]  # and what they held when the cache was made.
    cache: Cache


_caches: dict[int, _Kept] = {}  # By the id of the model.


def cache_of(model: Model) -> Cache:
    """Return the cache of a loaded model."""
    if (kept := _caches.get(id(model))) is None:
        weakref.finalize(model, _caches.pop, id(model), None).atexit = False
    if kept is None or kept.content != kept.copies:
        content = _changeable(model)
        kept = _caches[id(model)] = _Kept(content, [dict(part) for part in content], Cache())
    return kept.cache


def _changeable(model: Model) -> list[Mapping[str, object]]:
    """List what can be changed in place. A model is frozen, but its mappings are plain dictionaries."""
    parts: list[Mapping[str, object]] = [model.species, model.reactions, model.compartments, model.parameters]
    parts += [model.initial_assignments, model.assignment_rules, model.rate_rules, model.event_rules]
    parts += [model.ln_constants or {}]
    return parts + [side for reaction in model.reactions.values() for side in (reaction.reactants, reaction.products)]
