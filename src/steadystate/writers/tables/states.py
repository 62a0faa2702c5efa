"""All steady states of a model as a table or a JSON record."""

from steadystate.results.scan import Row
from steadystate.results.states import States
from steadystate.writers.tables.result import FORMAT_VERSION, record
from steadystate.writers.tables.scan import joined, table_pieces
from steadystate.writers.text import strict_json
from steadystate.writers.wording import STABILITY


def state_name(found: States, k: int) -> str:
    marks = ", reached" * (k == found.reached) + ", beyond a pole" * found.is_beyond_pole(k)
    return f"{k}: {STABILITY[found[k].stable]}{marks}"


def states_data(found: States, format: str) -> str | bytes:
    """Render the states as csv, tsv, xlsx or json."""
    if format == "json":
        summary = {name: getattr(found, name) for name in ("message", "reached", "complete", "starts", "index_sum")}
        notes = {"warnings": list(found.warnings), "provenance": found.solved.provenance}
        states = [record(state) | {"beyond_pole": found.is_beyond_pole(k)} for k, state in enumerate(found)]
        return strict_json(
            {"format_version": FORMAT_VERSION, **summary, **notes, "states": states, "excluded": found.excluded}
        )
    labelled = (
        (
            {"state": k, "stable": state.stable, "reached": k == found.reached, "isolated": state.isolated}
            | {"imbalance": state.imbalance, "kinetics": state.kinetics, "beyond_pole": found.is_beyond_pole(k)},
            Row.of(state, {}),
        )
        for k, state in enumerate(found)
    )
    return joined(table_pieces(labelled, format, ["beyond_pole"]))
