"""The result of a solve in a terminal: all of it, or as much as fits a screen."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from steadystate.cli.layout import Table, draw
from steadystate.cli.tables import kinetics_note
from steadystate.results.answer import Answer
from steadystate.results.notebook import Listing

if TYPE_CHECKING:
    from steadystate.results.steady import Result

_FEWEST_ROWS, _MOST_ROWS = 3, 15
_SHORT_NAME = 28


def result_table(result: "Result", width: int, height: int | None = None) -> str:
    """With a `height`, a longer table gives way to the largest changes and fluxes."""
    answer = Answer(result)
    if height is None or _rows(result) <= max(height, _MOST_ROWS):
        parts = [answer.concentrations(), answer.fluxes(), answer.variables()]
        whole = draw([*map(_table, parts), kinetics_note(result.kinetics)], width)
        if height is None or whole.count("\n") <= height or _rows(result) <= _MOST_ROWS:
            return whole
    return _summary(result, answer, width, height)


def _rows(result: "Result") -> int:
    return len(result.species) + len(result.reactions) + len(result.variables)


def _summary(result: "Result", answer: Answer, width: int, height: int) -> str:
    """With as many rows of each table as fit."""
    listings = [
        _briefly(answer.concentrations(answer.most_changed(_MOST_ROWS)), "largest changes", ("compartment",)),
        _briefly(answer.fluxes(answer.largest_fluxes(_MOST_ROWS)), "largest fluxes", ("equation",)),
        *([] if result.species else [answer.variables()]),
    ]
    sizes = (len(result.species), "species"), (len(result.reactions), "reactions"), (len(result.variables), "variables")
    whole = ", ".join(f"{size:,} {kind}" for size, kind in sizes if size)
    rest = f"In all {whole}: see them with --all, -o FILE.csv or --report FILE.html."
    for count in range(_MOST_ROWS, _FEWEST_ROWS - 1, -1):
        text = draw([*(_table(Listing(titles, rows[:count])) for titles, rows in listings), rest], width)
        if text.count("\n") <= height:
            break
    return text


def _briefly(listing: Listing, title: str, dropped: Sequence[str]) -> Listing:
    """Each row on one line, as far as may be. A name that is too long for that is left out, not cut."""
    kept = [k for k, name in enumerate(listing.titles) if name not in dropped]
    rows = [["" if k == 1 and len(str(row[k])) > _SHORT_NAME else row[k] for k in kept] for row in listing.rows]
    return Listing([title, *(listing.titles[k] for k in kept[1:])], rows)


def _table(listing: Listing) -> Table:
    return Table(listing.titles, listing.rows, numbers=1 + ("initial" in listing.titles))
