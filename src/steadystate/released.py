"""What lets pickles of earlier releases load: classes that have moved, and fields that have been added since."""

import sys
from collections.abc import Sequence
from dataclasses import MISSING, fields
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any, TypeVar

Class = TypeVar("Class", bound=type)

# For each module that a pickle of format version 1 may name, the modules that now hold its contents.
_MOVED = {
    "steadystate.solving.result": ["results.steady"],
    "steadystate.studies": [],
    "steadystate.studies.batch": ["batches.batch"],
    "steadystate.studies.comparison": ["batches.comparison"],
    "steadystate.studies.inspection": ["results.inspection", "analysis.inspection"],
    "steadystate.studies.scan": ["results.scan", "batches.scan"],
}


class _MovedModules:
    """The finder and loader of the modules in `_MOVED`."""

    def find_spec(self, name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        if name not in _MOVED:
            return None
        return ModuleSpec(name, self, is_package=not _MOVED[name])  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        for home in _MOVED[module.__name__]:
            contents = vars(import_module(f"steadystate.{home}"))
            vars(module).update({name: value for name, value in contents.items() if not name.startswith("_")})


def find_moved_modules() -> None:
    sys.meta_path.insert(0, _MovedModules())


def with_later_fields(cls: Class) -> Class:
    """Let a dataclass load a pickle that lacks its newer fields. Those must come last, and have defaults."""

    def restore(self: Any, state: dict[str, Any] | list[Any]) -> None:
        declared = fields(self)
        # A class with slots stores a list, in the order of its fields.
        values = state if isinstance(state, dict) else {field.name: value for field, value in zip(declared, state)}
        for field in declared:
            if field.name not in values:
                values[field.name] = field.default if field.default_factory is MISSING else field.default_factory()
        for name, value in values.items():
            if not isinstance(getattr(cls, name, None), property):  # What was once cached is now worked out.
                object.__setattr__(self, name, value)

    cls.__setstate__ = restore  # type: ignore[attr-defined]
    return cls
