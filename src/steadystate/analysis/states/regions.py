"""The parts into which curves of bifurcations cut the plane, and the number of states in each."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np
from scipy import ndimage

from steadystate.analysis.states.curve import SPAN, Axis
from steadystate.arrays import Indices, Mask, Vector
from steadystate.results.phase import Raster, Region

_CELLS = 250  # Along each axis evenly in the value, and as many evenly in its position, so that both scales are sharp.
_MARGIN = 2.0  # In cells. Nearer to a curve, a place may be on its other side.
_PLACES = 4  # In each region, at which the states are counted.
_MOST_REGIONS = 40

Counts = tuple[int, int]  # Of all states, and of the stable ones.


def regions(
    names: Sequence[str], axes: Sequence[Axis], lines: list[Vector], count: Callable[[list[float]], Counts | None]
) -> tuple[list[Region], Raster]:
    """Each of the `lines` has a row of two values for each point. The largest region comes first."""
    first, second = edges = tuple(map(_edges, axes))
    walls = _walls(edges, lines)
    labels, _ = ndimage.label(~walls)
    framed = np.pad(~walls, 1)  # The edge of the plane is avoided too, since a model is often degenerate there.
    depths = ndimage.distance_transform_edt(framed)[1:-1, 1:-1]
    deep = [
        label
        for label in np.argsort(-np.bincount(labels.ravel()))
        if label and depths[labels == label].max() >= _MARGIN
    ]
    found, places = [], np.full(labels.max() + 1, -1, dtype=np.intp)
    for k, label in enumerate(deep[:_MOST_REGIONS]):
        cells = _spread_cells(np.where(labels == label, depths, 0.0))
        values = [[float(edge[i : i + 2].mean()) for edge, i in zip(edges, cell)] for cell in cells]
        counts = set(map(count, values))
        agreed = counts.pop() if len(counts) == 1 else None
        found.append(Region(dict(zip(names, values[0])), *(agreed or (None, None))))
        places[label] = k
    nearest = ndimage.distance_transform_edt(walls, return_distances=False, return_indices=True)
    return found, Raster((first, second), places[labels[tuple(nearest)]])


def _edges(axis: Axis) -> Vector:
    """Evenly in the mean of the two scales."""
    values = np.array([axis.value(position) for position in np.linspace(0, SPAN, 20 * _CELLS)])
    shares = (np.linspace(0, 1, len(values)) + (values - axis.low) / (axis.high - axis.low)) / 2
    return np.interp(np.linspace(0, 1, 2 * _CELLS + 1), shares, values)


def _walls(edges: Sequence[Vector], lines: list[Vector]) -> Mask:
    """The cells that a line passes through."""
    walls = np.zeros([len(edge) - 1 for edge in edges], dtype=bool)
    for line in lines:
        corners = np.array([np.interp(values, edge, np.arange(len(edge))) for values, edge in zip(line.T, edges)])
        lengths = np.r_[0, np.cumsum(np.linalg.norm(np.diff(corners), axis=0))]
        steps = np.r_[np.arange(0, lengths[-1], 0.25), lengths]
        cells = (
            np.interp(steps, lengths, row).astype(int).clip(0, size - 1) for row, size in zip(corners, walls.shape)
        )
        walls[tuple(cells)] = True
    return walls


def _spread_cells(depths: Vector) -> Iterator[Indices]:
    """The deepest cell of a region, and then each time the one that is furthest from those before."""
    cells = np.argwhere(depths >= max(_MARGIN, depths.max() / 10))
    cell, distances = np.array(np.unravel_index(depths.argmax(), depths.shape)), np.full(len(cells), np.inf)
    for _ in range(min(_PLACES, len(cells))):
        yield cell
        distances = np.minimum(distances, np.linalg.norm(cells - cell, axis=1))
        cell = cells[distances.argmax()]
