"""All steady states of a model in one plot."""

import numpy as np

from steadystate.results.states import States
from steadystate.writers.plots.figures import COLOURS, FAINT, LINES, figure, label, mark_kinetics, saved
from steadystate.writers.tables.states import state_name

_MOST_VARIABLES, _MOST_IN_LEGEND = 30, 16
_WIDE_RANGE = 100  # Values that span more than this ratio get a logarithmic axis.


def plot_states(found: States, format: str) -> bytes:
    """Draw a line for each state, across the variables that differ the most."""
    names = [*found[0].concentrations, *found[0].values]
    values = np.array([[*state.concentrations.values(), *state.values.values()] for state in found])
    known = np.nan_to_num(values, posinf=0.0, neginf=0.0)
    spread = np.ptp(known, axis=0) / np.maximum(np.abs(known).max(axis=0), np.finfo(float).tiny)
    chosen = np.sort(np.argsort(-spread, kind="stable")[:_MOST_VARIABLES])
    sizes = np.abs(known[:, chosen])
    with figure(8, 4.4) as drawing:
        axes = drawing.subplots()
        for k, state in enumerate(found):
            colour = COLOURS[k % len(COLOURS)]
            fill = colour if state.stable else "white"
            name = state_name(found, k) if k < _MOST_IN_LEGEND else None
            axes.plot(
                values[k, chosen],
                LINES[state.stable],
                marker="o",
                markersize=5,
                label=name,
                color=colour,
                markerfacecolor=fill,
                alpha=FAINT if found.is_beyond_pole(k) else 1.0,
            )
        if sizes.any() and sizes.max() > _WIDE_RANGE * (smallest := sizes[sizes > 0].min()):
            if (known[:, chosen] > 0).all():
                axes.set_yscale("log")
            else:
                axes.set_yscale("symlog", linthresh=max(smallest, sizes.max() * 1e-12))
        axes.set_xticks(
            range(len(chosen)), [label(names[k], 20) for k in chosen], rotation=90 if len(chosen) > 6 else 0
        )
        axes.set(ylabel="steady state", xlim=(-0.5, len(chosen) - 0.5))
        drawing.legend(loc="outside right upper")
        mark_kinetics(drawing, found.solved.kinetics)
        return saved(drawing, format)
