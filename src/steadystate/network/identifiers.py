"""Finding what a user means by an identifier: `M_atp_c`, cobra's `atp_c`, or the name `ATP`."""

import difflib
import re
from collections.abc import Callable, Collection, Iterator, Mapping
from functools import cached_property
from typing import TypeVar

from steadystate.errors import InputError, some

T = TypeVar("T")

_ESCAPE = re.compile(r"__(\d{2,3})__")


def short_form(identifier: str) -> str:
    """The identifier as cobra spells it: no SBML prefix, and escaped characters restored."""
    bare = identifier[2:] if identifier.startswith(("M_", "R_")) else identifier
    return _ESCAPE.sub(lambda match: chr(int(match[1])), bare) if "__" in bare else bare


def _letters(identifier: str) -> str:
    return "".join(filter(str.isalnum, short_form(identifier).lower()))


class Names:
    """A set of identifiers that answers to both spellings, and to a name that only one has. An exact match wins."""

    _name_of: Callable[[str], str] | None = None  # A pickle of an earlier release has none.

    def __init__(self, identifiers: Collection[str], kind: str, name_of: Callable[[str], str] | None = None) -> None:
        self._identifiers, self._name_of = identifiers, name_of
        self.kind = kind

    @cached_property
    def _by_name(self) -> dict[str, list[str]]:
        found: dict[str, list[str]] = {}
        for identifier in self._identifiers:
            if self._name_of and (name := self._name_of(identifier).strip()):
                found.setdefault(name, []).append(identifier)
        return found

    @cached_property
    def _by_short_form(self) -> dict[str, str | None]:
        found: dict[str, str | None] = {}
        for identifier in self._identifiers:
            short = short_form(identifier)
            found[short] = None if short in found else identifier
        return found

    def find(self, name: str) -> str | None:
        if name in self._identifiers:
            return name
        found = self._by_short_form.get(name)
        if found is None and short_form(name) in self._identifiers:
            return short_form(name)
        if name not in self._by_short_form and len(bearers := self._by_name.get(name, [])) == 1:
            return bearers[0]
        return found

    def resolve(self, name: str, where: str) -> str:
        found = self.find(name)
        if found is None:
            raise InputError(f"{where}: {self.complaint(name)}")
        return found

    def complaint(self, name: str) -> str:
        """What to say of a name that is not found."""
        if len(bearers := self._by_name.get(name, ())) > 1:
            return f"the name {name!r} is ambiguous: {some(sorted(bearers))} have it. Use an identifier."
        close = self._closest(name)
        return f"the model has no {self.kind} {name!r}." + (f" Did you mean {' or '.join(close)}?" if close else "")

    def respelled(self, name: str) -> str | None:
        """An identifier that differs only in letter case and punctuation, as `atp_c` does from `ATP[c]`."""
        return self._by_letters.get(_letters(name))

    @cached_property
    def _by_letters(self) -> dict[str, str]:
        return {_letters(identifier): identifier for identifier in sorted(self._identifiers)}

    def _closest(self, name: str) -> list[str]:
        ordered = sorted(self._identifiers)
        spellings = {short_form(identifier).lower(): identifier for identifier in ordered}
        local = [identifier for identifier in ordered if identifier.endswith(f".{name}")]
        return local[:3] or [spellings[s] for s in difflib.get_close_matches(short_form(name).lower(), spellings)]


def once_each(
    values: Mapping[str, T], resolve: Callable[[str], str], where: str, warnings: list[str] | None = None
) -> dict[str, T]:
    """Key values by the model's identifiers. If two spellings disagree, the last applies if there is room to warn."""
    found: dict[str, T] = {}
    spellings: dict[str, str] = {}
    for given, value in values.items():
        name = resolve(given)
        if name in found and found[name] != value:
            clash = f"{where}: {spellings[name]} and {given} both mean {name}, but have different values."
            if warnings is None:
                raise InputError(clash)
            warnings.append(f"{clash} The last was used.")
        found[name], spellings[name] = value, given
    return found


class ByIdentifier(Mapping[str, T]):
    """A read-only mapping whose keys may be given in either spelling, or by a name."""

    def __init__(self, values: Mapping[str, T], name_of: Callable[[str], str] | None = None) -> None:
        self._values = dict(values)
        self._names = Names(self._values, "identifier", name_of)

    def __getitem__(self, name: str) -> T:
        return self._values[self._names.find(name) or name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __repr__(self) -> str:
        return repr(self._values)
