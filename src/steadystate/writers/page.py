"""One self-contained HTML page. Everything from a model is escaped, and plots are inert images."""

import base64
import hashlib
from collections.abc import Iterable, Mapping, Sequence
from importlib.resources import files
from typing import NamedTuple

import jinja2

from steadystate.writers.text import finite


class PageTable(NamedTuple):
    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[object]]
    note: str = ""


class Verdict(NamedTuple):
    good: bool
    status: str
    message: str
    warnings: Sequence[str] = ()
    evidence: Sequence[tuple[str, str, str]] = ()  # A name, its value, and what it means.


def page(
    title: str,
    verdict: Verdict,
    plots: Mapping[str, bytes | None],
    tables: Iterable[PageTable],
    provenance: Mapping[str, object],
    *,
    wide: bool = False,
) -> str:
    """With `wide`, each plot takes a row of its own."""
    markup, style, script = (
        (files("steadystate.writers") / "templates" / f"page.{suffix}").read_text(encoding="utf-8")
        for suffix in ("html", "css", "js")
    )
    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined)
    return environment.from_string(markup).render(
        title=title,
        wide=wide,
        **verdict._asdict(),
        plots=[
            (name, f"data:image/svg+xml;base64,{base64.b64encode(svg).decode()}") for name, svg in plots.items() if svg
        ],
        tables=[table._replace(rows=finite(table.rows)) for table in tables],
        provenance=[(name.replace("_", " "), _plain(value)) for name, value in provenance.items() if value is not None],
        style=style,
        script=script,
        script_hash=f"sha256-{base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()}",
    )


def _plain(value: object) -> str:
    if isinstance(value, Mapping):
        return ", ".join(f"{name} = {item}" for name, item in value.items() if item is not None and item != {})
    return str(value)
