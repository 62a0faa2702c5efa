"""All steady states of a model as a table or a JSON record."""

from steadystate.results.scan import Row
from steadystate.results.states import States
from steadystate.writers.formats import FORMAT_VERSION, PICTURES, record
from steadystate.writers.scans import joined, table_pieces
from steadystate.writers.text import strict_json


def render_states(found: States, format: str) -> str | bytes:
    if format in PICTURES or format == "html":
        from steadystate.writers.states_report import plot_states, states_page

        return states_page(found) if format == "html" else plot_states(found, format)
    if format == "json":
        summary = {name: getattr(found, name) for name in ("message", "reached", "complete", "starts", "index_sum")}
        notes = {"warnings": list(found.warnings), "provenance": found.solved.provenance}
        return strict_json({"format_version": FORMAT_VERSION, **summary, **notes, "states": list(map(record, found))})
    labelled = (
        (
            {"state": k, "stable": state.stable, "reached": k == found.reached, "isolated": state.isolated}
            | {"imbalance": state.imbalance, "kinetics": state.kinetics},
            Row.of(state, {}),
        )
        for k, state in enumerate(found)
    )
    return joined(table_pieces(labelled, format))
