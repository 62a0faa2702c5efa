"""What all plots share: one style, and saving without a display."""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler
from matplotlib.ticker import LogLocator

from steadystate.writers.text import printable
from steadystate.writers.wording import KINETICS

COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#222222", "#56b4e9", "#8c6d31")

LINES: dict[bool | None, Any] = {True: "-", False: "--", None: ":"}  # By stability.
FAINT = 0.25  # The opacity of what lies beyond a pole of a rate law.
GAP = "#cccccc"  # Where there is no value.

_STYLE: dict[Any, Any] = {
    "axes.prop_cycle": cycler(color=COLOURS),
    "axes.spines.top": False,
    "axes.spines.right": False,
    "font.size": 9,
    "legend.frameon": False,
    "svg.hashsalt": "steadystate",
}


def label(text: str, most: int = 40) -> str:
    """Shorten text from a model, and keep it from being read as TeX."""
    text = printable(text)
    return (text if len(text) <= most else text[: most - 1] + "…").replace("$", r"\$")


@contextmanager
def figure(width: float, height: float) -> Iterator[Figure]:
    """Open a figure in the common style, and hide matplotlib's warnings about missing glyphs and empty axes."""
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings(action="ignore"):
        yield Figure(figsize=(width, height), layout="constrained")


def plain_log_ticks(axis: Any) -> None:
    """Label 1, 2, 5, 10 on a short logarithmic axis, and powers of ten on a long one."""
    low, high = axis.get_view_interval()
    axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 300 * low else (1,)))
    axis.set_major_formatter("{x:g}")
    axis.set_minor_formatter("")


def mark_kinetics(drawing: Figure, kinetics: str) -> None:
    if kinetics in KINETICS:
        drawing.suptitle(KINETICS[kinetics].removesuffix("."))


def saved(drawing: Figure, format: str) -> bytes:
    stream = io.BytesIO()
    drawing.savefig(stream, format=format, dpi=130, metadata={"Date": None} if format == "svg" else None)
    return stream.getvalue()
