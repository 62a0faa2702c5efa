"""One self-contained HTML page. Everything from a model is escaped, and plots are inert images."""

import base64
import hashlib
from collections.abc import Iterable, Mapping, Sequence
from importlib.resources import files
from typing import NamedTuple, TypeAlias

import jinja2

from steadystate.results.notebook import Listing
from steadystate.writers.text import finite


class PageTable(NamedTuple):
    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[object]]
    note: str = ""


class Plots(NamedTuple):
    pictures: Mapping[str, bytes | None]  # SVG, by title.
    wide: bool = False  # Whether each takes a row of its own.
    note: str = ""


class Text(NamedTuple):
    title: str
    paragraphs: Sequence[str]


class Facts(NamedTuple):
    cards: Sequence[tuple[str, str, str]]  # A name, its value, and what it means.


class Downloads(NamedTuple):
    title: str
    files: Mapping[str, str]  # JSON, by the name of the file.
    note: str


Section: TypeAlias = PageTable | Plots | Text | Facts | Downloads


class Verdict(NamedTuple):
    good: bool
    status: str
    message: str
    warnings: Sequence[str] = ()
    evidence: Sequence[tuple[str, str, str]] = ()  # As in `Facts`.


def page(
    title: str,
    verdict: Verdict,
    plots: Mapping[str, bytes | None],
    tables: Iterable[PageTable],
    provenance: Mapping[str, object],
    *,
    wide: bool = False,
) -> str:
    """Make a page in the usual order: the verdict, the plots, the tables, and then the evidence."""
    evidence: list[Section] = [Text("Evidence", ()), Facts(verdict.evidence)] if verdict.evidence else []
    return page_of(title, verdict, [Plots(plots, wide), *tables, *evidence], provenance)


def page_of(title: str, verdict: Verdict, sections: Iterable[Section], provenance: Mapping[str, object]) -> str:
    """Fill the template with the sections. A section with nothing in it is left out."""
    markup, style, script = (
        (files("steadystate.writers.reports") / "templates" / f"page.{suffix}").read_text(encoding="utf-8")
        for suffix in ("html", "css", "js")
    )
    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined)
    environment.filters.update(finite=finite, embedded=_embedded)
    return environment.from_string(markup).render(
        title=title,
        verdict=verdict,
        sections=[(type(section).__name__, _tidied(section)) for section in sections],
        provenance=[(name.replace("_", " "), _plain(value)) for name, value in provenance.items() if value is not None],
        style=style,
        script=script,
        script_hash=f"sha256-{base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()}",
    )


def _tidied(section: Section) -> Section:
    if not isinstance(section, PageTable):
        return section
    return PageTable(section.title, *Listing(section.columns, section.rows).without_empty_columns(), section.note)


def _embedded(content: str | bytes, media_type: str) -> str:
    data = content.encode() if isinstance(content, str) else content
    return f"data:{media_type};base64,{base64.b64encode(data).decode()}"


def _plain(value: object) -> str:
    if isinstance(value, Mapping):
        return ", ".join(f"{name} = {item}" for name, item in value.items() if item is not None and item != {})
    return str(value)
