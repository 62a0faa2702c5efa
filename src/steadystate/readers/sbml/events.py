"""What changes a model's values beside reactions and ordinary rules: its events, and its algebraic unknowns."""

from typing import Any

from steadystate.network.expression import Expression
from steadystate.network.model import Event
from steadystate.readers.sbml.consistency import refuse_duplicates
from steadystate.readers.sbml.mathml import Formulas


def read_events(sbml: Any, formulas: Formulas) -> dict[str, Event]:
    """By identifier, or by number where an event has none of its own."""
    events: dict[str, Event] = {}
    for number, event in enumerate(sbml.getListOfEvents(), 1):
        name = event.getId() if event.getId() and event.getId() not in events else f"number {number}"
        events[name] = _event(event, formulas, f"the event {name}")
    return events


def _event(event: Any, formulas: Formulas, where: str) -> Event:
    def formula(element: Any) -> Expression | None:
        return formulas.convert(element.getMath(), where) if element is not None and element.isSetMath() else None

    trigger = event.getTrigger()
    refuse_duplicates([item.getVariable() for item in event.getListOfEventAssignments()], f"assignment in {where} to")
    assigned = {item.getVariable(): formula(item) for item in event.getListOfEventAssignments()}
    return Event(
        trigger=formula(trigger) or 0.0,  # Level 3 Version 2 allows an event that never fires.
        assignments={name: value for name, value in assigned.items() if value is not None},
        delay=formula(event.getDelay()) or 0.0,
        priority=formula(event.getPriority()),
        initially_true=trigger is None or trigger.getInitialValue(),
        persistent=trigger is None or trigger.getPersistent(),
        values_from_trigger_time=event.getUseValuesFromTriggerTime(),
    )


def not_constant(sbml: Any) -> frozenset[str]:
    """The identifiers whose values may change. Level 1 declares none of them constant."""
    elements = [*sbml.getListOfSpecies(), *sbml.getListOfParameters(), *sbml.getListOfCompartments()]
    for reaction in sbml.getListOfReactions() if sbml.getLevel() > 2 else ():
        elements += [*reaction.getListOfReactants(), *reaction.getListOfProducts()]
    return frozenset(
        item.getId() for item in elements if item.getId() and (sbml.getLevel() == 1 or not item.getConstant())
    )
