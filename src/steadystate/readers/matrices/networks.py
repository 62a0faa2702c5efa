"""A network as F and R: what the COBRA Toolbox's `optimizeVKmodels` takes, and what `inspect --export` writes."""

from dataclasses import replace

import numpy as np

from steadystate.arrays import Vector
from steadystate.errors import InputError
from steadystate.network.labels import with_label
from steadystate.network.model import Model, Reaction, Species, Totals
from steadystate.readers.matrices.variables import MAX_SIDE, Variables, column

_LARGEST_LN = 700  # exp overflows at 709.8.
_SAME_TOTAL = 1e-11  # Relative to the terms of a total. Storing ln c rounds c by up to 745 ulp, or 1.7e-13.


def read_network(variables: Variables) -> Model:
    name = variables.name
    F, R = variables.matrix("F"), variables.matrix("R")
    if F.shape != R.shape or not min(F.shape) or min(F.min(), R.min()) < 0:
        raise InputError(f"{name}: F and R must be non-negative matrices of one size, not {F.shape} and {R.shape}.")
    m, n = F.shape
    if max(m, n) > MAX_SIDE:
        raise InputError(f"{name}: F is {m} × {n}, past the limit of {MAX_SIDE:,} species or reactions.")
    species = _labels(variables, ("mets", "species"), "S", m)
    reactions = _labels(variables, ("rxns", "reactions"), "R", n)
    ln_k = _logarithms(variables, "kin" if "kin" in variables else "placeholder_kin", 2 * n)
    x0 = _logarithms(variables, "x0", m)
    if x0 is not None and x0.max() > _LARGEST_LN:
        raise InputError(f"{name}: x0 holds ln c, so {x0.max():g} is too large.")
    initial = np.ones(m) if x0 is None else np.exp(x0)
    places, compartments = _compartments(variables, species)
    model = Model(
        id="",
        species={key: Species(key, "", place, c) for key, place, c in zip(species, places, initial.tolist())},
        reactions={key: Reaction(key, column(F, j, species), column(R, j, species)) for j, key in enumerate(reactions)},
        compartments=compartments,
        ln_constants=None if ln_k is None else dict(zip(reactions, zip(ln_k[:n].tolist(), ln_k[n:].tolist()))),
        totals=_totals(variables, initial, has_volumes=bool(compartments)),
    )
    return _labelled(model, variables)


def _labelled(model: Model, variables: Variables) -> Model:
    label = variables.text("kinetics")
    if model.ln_constants is not None:
        return with_label(model, label if "kin" in variables else "placeholder")
    if label and label != "placeholder":
        warning = (
            f"{variables.name} holds only the structure of a model whose kinetics are not mass action. "
            "For that model's steady state, solve its own file."
        )
        return replace(model, warnings=(warning,))
    return model


def _logarithms(variables: Variables, key: str, length: int) -> Vector | None:
    values = variables.vector(key, length)
    if values is not None and not (values < np.inf).all():  # -inf is ln 0.
        raise InputError(f"{variables.name}: {key} has an entry that is not a finite number.")
    return values


def _compartments(variables: Variables, species: list[str]) -> tuple[list[str], dict[str, float | None]]:
    """Each species' compartment, and their sizes: one for each distinct volume, or none if all volumes are 1."""
    volumes = variables.vector("volumes", len(species))
    if volumes is None or (volumes == 1).all():
        return [""] * len(species), {}
    if not ((volumes > 0) & (volumes < np.inf)).all():
        raise InputError(f"{variables.name}: volumes must be positive and finite.")
    prefix = "volume"
    while any(name.startswith(prefix) for name in species):
        prefix += "_"
    names = {size: f"{prefix}{number}" for number, size in enumerate(dict.fromkeys(volumes.tolist()), 1)}
    return [names[size] for size in volumes.tolist()], {name: size for size, name in names.items()}


def _totals(variables: Variables, initial: Vector, has_volumes: bool) -> Totals | None:
    """None where the initial values say it all: an export's x0 is the model's own start, and has the totals l0."""
    name = variables.name
    if "l0" not in variables:
        return None
    if "L" not in variables:
        raise InputError(f"{name} has totals l0, but no L to say what they are totals of.")
    L = variables.matrix("L")
    if L.shape[1] != len(initial):
        raise InputError(f"{name}: L must have {len(initial)} columns, one for each row of F, not {L.shape[1]}.")
    l0 = variables.vector("l0", L.shape[0])
    if l0 is None or not np.isfinite(l0).all():
        raise InputError(f"{name}: l0 has an entry that is not a finite number.")
    is_export = "volumes" in variables and "x0" in variables
    if is_export and (np.abs(L @ initial - l0) <= _SAME_TOTAL * (abs(L) @ initial)).all():
        return None
    if has_volumes:
        raise InputError(f"{name} has volumes other than 1, so it needs an x0 that has its totals: L exp(x0) = l0.")
    return Totals(L, l0)


def _labels(variables: Variables, keys: tuple[str, ...], prefix: str, count: int) -> list[str]:
    for labels in map(variables.texts, keys):
        if len(set(labels)) == len(labels) == count and all(labels):
            return labels
    return [f"{prefix}{k}" for k in range(1, count + 1)]
