"""The events of an SBML model."""

from steadystate.network.expression import Expression
from steadystate.network.model import Event
from steadystate.readers.sbml import content
from steadystate.readers.sbml.consistency import refuse_duplicates
from steadystate.readers.sbml.formulas import Formulas


def read_events(written: list[content.Event], formulas: Formulas) -> dict[str, Event]:
    """By identifier, or by number where an event has none of its own."""
    events: dict[str, Event] = {}
    for number, event in enumerate(written, 1):
        name = event.id if event.id and event.id not in events else f"number {number}"
        events[name] = _event(event, formulas, f"the event {name}")
    return events


def _event(event: content.Event, formulas: Formulas, where: str) -> Event:
    def formula(syntax: content.Syntax | None) -> Expression | None:
        return None if syntax is None else formulas.convert(syntax, where)

    refuse_duplicates([item.target for item in event.assignments], f"assignment in {where} to")
    assigned = {item.target: formula(item.formula) for item in event.assignments}
    return Event(
        trigger=formula(event.trigger) or 0.0,  # Level 3 Version 2 allows an event that never fires.
        assignments={name: value for name, value in assigned.items() if value is not None},
        delay=formula(event.delay) or 0.0,
        priority=formula(event.priority),
        initially_true=event.initially_true,
        persistent=event.persistent,
        values_from_trigger_time=event.values_from_trigger_time,
    )
