"""A result as a notebook shows it. Everything from a model is escaped."""

from collections.abc import Iterable, Sequence
from html import escape
from typing import Any, NamedTuple

_MOST_ROWS, _MOST_COLUMNS = 30, 12


class Listing(NamedTuple):
    """A table for people to read."""

    titles: Sequence[str]
    rows: Sequence[Sequence[object]]

    def without_empty_columns(self) -> "Listing":
        kept = [k for k in range(len(self.titles)) if any(row[k] not in ("", None) for row in self.rows)]
        return Listing([self.titles[k] for k in kept], [[row[k] for k in kept] for row in self.rows])


def listing_of(frame: Any) -> Listing:
    """The content of a pandas data frame, with a named index as its first columns."""
    flat = frame.reset_index(drop=not any(frame.index.names), allow_duplicates=True)
    return Listing([str(title) for title in flat.columns], list(flat.itertuples(index=False)))


def html(headline: str, remarks: Iterable[str], listings: Iterable[Listing]) -> str:
    parts = [f"<p><b>{escape(headline)}</b></p>", *(f"<p>{escape(remark)}</p>" for remark in remarks)]
    parts += [_table(listing.without_empty_columns()) for listing in listings if listing.rows]
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def _table(listing: Listing) -> str:
    def line(tag: str, cells: Sequence[object]) -> str:
        return "<tr>" + "".join(f"<{tag}>{escape(_text(cell))}</{tag}>" for cell in cells[:_MOST_COLUMNS]) + "</tr>"

    size = len(listing.rows), len(listing.titles)
    cut = size[0] > _MOST_ROWS or size[1] > _MOST_COLUMNS
    rest = f"<p>The first of {size[0]} rows and {size[1]} columns; <code>to_frame()</code> has all.</p>" if cut else ""
    body = "".join(line("td", row) for row in listing.rows[:_MOST_ROWS])
    return f"<table><thead>{line('th', listing.titles)}</thead><tbody>{body}</tbody></table>{rest}"


def _text(cell: object) -> str:
    return "" if cell is None else f"{cell:.6g}" if isinstance(cell, float) else str(cell)
