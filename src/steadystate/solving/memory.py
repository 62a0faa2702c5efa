"""What is kept of a loaded model from one solve to the next, so that other values compile nothing.

A compiled system works in fixed buffers, so each is lent to one solve at a time. Threads that solve at once get one
each. All is dropped with the model, or when its content has been changed in place.
"""

import threading
import weakref
from collections.abc import Callable, Hashable, Mapping, Set
from typing import NamedTuple

from steadystate.network import edits
from steadystate.network.model import Model
from steadystate.network.scope import deep_formulas
from steadystate.options import Options
from steadystate.results.steady import Result, Step
from steadystate.solving.preparation import prepare, reduced
from steadystate.solving.solver import Solver

_MOST_KEPT = 16  # Solvers for one model.


class _Kept(NamedTuple):
    shape: object  # The options that change more than values.
    settings: frozenset[str]
    solver: Solver


class _Memory:
    def __init__(self, model: Model) -> None:
        self._content = [dict(part) for part in _changeable(model)]
        self._idle: list[_Kept] = []
        self._networks: dict[Hashable, Model] = {}
        self._lock = threading.Lock()

    def describes(self, model: Model) -> bool:
        return self._content == _changeable(model)

    def solve(self, model: Model, options: Options, progress: Callable[[Step], None] | None) -> Result:
        held = {name: value is None for name, value in options.fix.items()}
        shape = held, options.knock_out, options.ignore_events, options.at_time, options.seed, options.subnetwork
        if kept := self._take(shape, options.set.keys()):
            kept.solver.progress = progress
            try:
                if result := kept.solver.again(options):
                    return result
            finally:
                self._give_back(kept)
        with deep_formulas():
            problem = prepare(self._network(model, options), options)
        names = _named(problem.model, options)
        kept = self._take(shape, names) or self._new(shape, names, problem.model)
        kept.solver.progress = progress
        result = kept.solver.solve(problem)
        self._give_back(kept)
        return result

    def _network(self, model: Model, options: Options) -> Model:
        if not model.constraint_based:
            return model
        key = options.subnetwork, frozenset(options.fix)
        if (found := self._networks.get(key)) is None:
            found = reduced(model, options)
            self._networks = {key: found}
        return found

    def _take(self, shape: object, names: Set[str]) -> _Kept | None:
        with self._lock:
            for place, kept in enumerate(self._idle):
                if kept.shape == shape and names <= kept.settings:
                    return self._idle.pop(place)
        return None

    def _give_back(self, kept: _Kept) -> None:
        kept.solver.progress = None
        with self._lock:
            self._idle.insert(0, kept)
            del self._idle[_MOST_KEPT:]

    def _new(self, shape: object, names: frozenset[str], model: Model) -> _Kept:
        """A caller that turns to other names is likely to go on so, and then gets every parameter as a setting."""
        with self._lock:
            earlier = [kept.settings for kept in self._idle if kept.shape == shape and kept.settings]
        if earlier:
            names = names.union(_plain_parameters(model), *earlier)
        return _Kept(shape, names, Solver(settings=sorted(names)))


_memories: dict[int, _Memory] = {}


def solve_loaded(model: Model, options: Options, progress: Callable[[Step], None] | None) -> Result:
    memory = _memories.get(id(model))
    if memory is None:
        weakref.finalize(model, _memories.pop, id(model), None).atexit = False
    if memory is None or not memory.describes(model):
        memory = _memories[id(model)] = _Memory(model)
    return memory.solve(model, options, progress)


def _changeable(model: Model) -> list[Mapping[str, object]]:
    """A model is frozen, but its mappings are plain dictionaries."""
    parts: list[Mapping[str, object]] = [model.species, model.reactions, model.compartments, model.parameters]
    parts += [model.initial_assignments, model.assignment_rules, model.rate_rules, model.event_rules]
    parts += [model.ln_constants or {}]
    return parts + [side for reaction in model.reactions.values() for side in (reaction.reactants, reaction.products)]


def _named(model: Model, options: Options) -> frozenset[str]:
    """What the options give values to, by the model's identifiers. `prepare` has checked them."""
    given = [*options.set, *(name for name, value in options.fix.items() if value is not None)]
    if all(edits.is_plain_setting(model, name) for name in given):
        return frozenset(given)
    names = edits.setting_names(model)
    return frozenset(names.find(name) or name for name in given)


def _plain_parameters(model: Model) -> list[str]:
    defined = {*model.initial_assignments, *model.assignment_rules}
    return [name for name, value in model.parameters.items() if value is not None and name not in defined]
