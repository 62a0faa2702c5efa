"""Progress and warnings for the commands that run over folders."""

import contextlib
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from steadystate.cli import console
from steadystate.errors import some
from steadystate.writers.wording import is_about_placeholders


@contextlib.contextmanager
def watched(failed: Callable[[dict[str, Any]], bool]) -> Iterator[Callable[[dict[str, Any], int], None]]:
    done = 0
    with console.live("starting") as update:

        def watch(row: dict[str, Any], total: int) -> None:
            nonlocal done
            done += 1
            name = " ".join(filter(None, [row["model"], row.get("method")]))
            if failed(row):
                console.say(f"{name}: {row['cause']}", "red", always=True)
            elif console.verbosity() > 0:
                console.say(f"{name}: {'up to date' if row['reused'] else row['status']}")
            update(f"{done}/{total} {name}", done, total)

        yield watch


def warn_of(rows: Sequence[dict[str, Any]], rest: str) -> None:
    """The warnings of all results. Models that have the same one share a line."""
    models: dict[str, dict[str, None]] = {}
    for row in rows:
        for warning in row.get("warning_list", ()):
            if not (row["kinetics"] == "placeholder" and is_about_placeholders(warning)):
                models.setdefault(warning, {})[row["model"]] = None
    console.warn_of_many({warning: some(names) for warning, names in models.items()}, rest)
    if placeholders := {row["model"] for row in rows if row.get("kinetics") == "placeholder"}:
        console.warn(
            f"{len(placeholders)} of the models have no kinetics and got placeholder rate constants: not a prediction."
        )
