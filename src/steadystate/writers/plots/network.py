"""A small network, drawn with its fluxes."""

import math
from typing import TYPE_CHECKING, Any, NamedTuple

import networkx
import numpy as np

from steadystate.arrays import Vector
from steadystate.results.answer import Answer
from steadystate.writers.plots.figures import COLOURS, figure, label, saved

if TYPE_CHECKING:
    from steadystate.results.steady import Result

MOST_NODES = 45  # Species and reactions. More cannot be read at the width of a page.
_EDGE = 1.15  # In inches, like all lengths here.
_LETTER, _NODE_HEIGHT, _CLEARANCE = 0.075, 0.36, 0.3
_LONGEST_NAME = 18
_SPREADINGS = 60
_THINNEST, _THICKEST = 0.7, 3.5  # In points.


class _Node(NamedTuple):
    is_species: bool
    id: str


def network(result: "Result") -> bytes | None:
    """Draw a small network. An arrow runs the way that its flux does, and its width grows with the flux."""
    if len(result.species) + len(result.reactions) > MOST_NODES:
        return None
    fluxes = Answer(result).clear_fluxes
    arrows = [(*ends, abs(flux)) for name, flux in fluxes.items() for ends in _arrows(result, name, flux)]
    graph = networkx.Graph([arrow[:2] for arrow in arrows])
    if not arrows or not all(map(math.isfinite, fluxes.values())):
        return None
    sizes = np.array([[_LETTER * max(min(len(node.id), _LONGEST_NAME), 7), _NODE_HEIGHT] for node in graph])
    points = _spread_out(_layout(graph), sizes + _CLEARANCE)
    low, high = (points - sizes).min(axis=0), (points + sizes).max(axis=0)
    places, top = dict(zip(graph, points)), max(arrow[2] for arrow in arrows) or 1.0
    with figure(*(high - low)) as drawing:
        axes = drawing.add_axes((0, 0, 1, 1), xlim=(low[0], high[0]), ylim=(low[1], high[1]))
        axes.set_axis_off()
        boxes = {node: _box(axes, place, node, result, fluxes) for node, place in places.items()}
        for start, end, flux in arrows:
            _arrow(axes, (places[start], places[end]), (boxes[start], boxes[end]), flux / top)
        return saved(drawing, "svg")


def _arrows(result: "Result", name: str, flux: float) -> list[tuple[_Node, _Node]]:
    reaction, middle = result.model.reactions[name], _Node(False, name)
    used, made = (reaction.products, reaction.reactants) if flux < 0 else (reaction.reactants, reaction.products)
    return [*((_Node(True, other), middle) for other in used), *((middle, _Node(True, other)) for other in made)]


def _layout(graph: Any) -> Vector:
    """Place the nodes so that distances follow those in the graph, from the first node on the left."""
    near = dict(networkx.shortest_path_length(graph))
    apart = 1 + max(length for lengths in near.values() for length in lengths.values()) / 2
    distances = {a: {b: near[a].get(b, apart) for b in graph} for a in graph}
    found = networkx.kamada_kawai_layout(graph, dist=distances, pos=networkx.spring_layout(graph, seed=0))
    edge = np.median([np.linalg.norm(found[a] - found[b]) for a, b in graph.edges])
    points = np.array([found[node] for node in graph]) * _EDGE / edge
    points -= points.mean(axis=0)
    points = points @ np.linalg.svd(points, full_matrices=False)[2].T
    return -points if points[0, 0] > 0 else points


def _spread_out(points: Vector, sizes: Vector) -> Vector:
    """Push apart the nodes whose boxes overlap, along the axis on which they overlap less."""
    for _ in range(_SPREADINGS):
        offsets = points[:, None] - points
        overlaps = (sizes[:, None] + sizes) / 2 - np.abs(offsets)
        pushed = (overlaps > 0).all(axis=2, keepdims=True) & (overlaps == overlaps.min(axis=2, keepdims=True))
        points = points + (pushed * overlaps * np.sign(offsets)).sum(axis=1) / 2
    return points


def _box(axes: Any, place: Vector, node: _Node, result: "Result", fluxes: dict[str, float]) -> Any:
    if node.is_species:
        value, colour = result.concentrations[node.id], "#1c2430"
        reacting = next(item.role for item in result.species if item.id == node.id) == "reacting"
        frame = {"boxstyle": "round", "ec": COLOURS[0], "fc": "#dcecf7" if reacting else "white"}
        frame["linestyle"] = "-" if reacting else ":"
    else:
        value, colour = abs(fluxes[node.id]), COLOURS[1]
        frame = {"boxstyle": "square,pad=0.15", "ec": "none", "fc": "white"}
    text = f"{label(node.id, _LONGEST_NAME)}\n{value:.3g}"
    return axes.text(*place, text, ha="center", va="center", color=colour, bbox=frame, zorder=2).get_bbox_patch()


def _arrow(axes: Any, ends: tuple[Vector, Vector], boxes: tuple[Any, Any], share: float) -> None:
    thickness = _THINNEST + (_THICKEST - _THINNEST) * share
    style = {
        "arrowstyle": "-|>" if share else "-",
        "linewidth": thickness,
        "color": "#566070" if share else "#aab0b8",
        "patchA": boxes[0],
        "patchB": boxes[1],
        "shrinkB": 2 + thickness,
        "connectionstyle": "arc3,rad=0.12",  # A catalyst has an arrow each way.
    }
    axes.annotate("", xy=ends[1], xytext=ends[0], arrowprops=style, zorder=3)
