"""Copies of frozen records, where `dataclasses.replace` would take a good part of a small model's solve."""

from typing import Any, TypeVar

Record = TypeVar("Record")


def replaced(record: Record, /, **changes: Any) -> Record:
    """For a dataclass without slots. Nothing is checked again, and whatever it has cached is copied too."""
    other = object.__new__(type(record))
    object.__setattr__(other, "__dict__", vars(record) | changes)
    return other
