"""Sweep a bistable switch up and down, and print the range in which the two ways differ."""

import numpy as np

import steadystate

inflows = np.linspace(5, 7, 101)
scan = steadystate.scan("example:schloegl", "k3", inflows, both_ways=True)
levels = np.array([point.result.concentrations["X"] for point in scan.points])
up, down = levels[: len(inflows)], levels[len(inflows) :][::-1]
bistable = inflows[~np.isclose(up, down)]
print(f"bistable from k3 = {bistable.min():.2f} to {bistable.max():.2f}")
