"""The events of an SBML model."""

from typing import Any

from steadystate.network.expression import Expression
from steadystate.network.model import Event
from steadystate.readers.sbml.consistency import refuse_duplicates
from steadystate.readers.sbml.formulas import Formulas
from steadystate.readers.sbml.lists import items


def read_events(sbml: Any, formulas: Formulas) -> dict[str, Event]:
    """Read the events of a libsbml model, by identifier, or by number where an event has none of its own."""
    events: dict[str, Event] = {}
    for number, event in enumerate(items(sbml.getListOfEvents()), 1):
        name = event.getId() if event.getId() and event.getId() not in events else f"number {number}"
        events[name] = _event(event, formulas, f"the event {name}")
    return events


def _event(event: Any, formulas: Formulas, where: str) -> Event:
    def formula(element: Any) -> Expression | None:
        return formulas.convert(element.getMath(), where) if element is not None and element.isSetMath() else None

    trigger, assignments = event.getTrigger(), list(items(event.getListOfEventAssignments()))
    refuse_duplicates([item.getVariable() for item in assignments], f"assignment in {where} to")
    assigned = {item.getVariable(): formula(item) for item in assignments}
    return Event(
        trigger=formula(trigger) or 0.0,  # Level 3 Version 2 allows an event that never fires.
        assignments={name: value for name, value in assigned.items() if value is not None},
        delay=formula(event.getDelay()) or 0.0,
        priority=formula(event.getPriority()),
        initially_true=trigger is None or trigger.getInitialValue(),
        persistent=trigger is None or trigger.getPersistent(),
        values_from_trigger_time=event.getUseValuesFromTriggerTime(),
    )
