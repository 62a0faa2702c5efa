"""COBRA models, read through cobra. Its import is slow, so it happens only here and only when needed."""

import contextlib
import io
import logging
import math
import re
import warnings
from collections.abc import Callable
from typing import Any

from steadystate.errors import InputError
from steadystate.network.model import Model, Reaction, Species

MAX_YAML_VALUES = 20_000_000


def from_cobra(model: Any) -> Model:
    """A `cobra.Model` as a plain model."""
    reactions = {}
    for reaction in model.reactions:
        net = {metabolite.id: float(value) for metabolite, value in reaction.metabolites.items()}
        if not all(map(math.isfinite, net.values())):
            raise InputError(f"Reaction {reaction.id} has a coefficient that is not a finite number.")
        reactions[reaction.id] = Reaction(
            id=reaction.id,
            name=str(reaction.name or ""),
            reactants={name: -value for name, value in net.items() if value < 0},
            products={name: value for name, value in net.items() if value > 0},
            biomass="SBO:0000629" in str(reaction.annotation.get("sbo", "")),
            bounds=(float(reaction.lower_bound), float(reaction.upper_bound)),
        )
    species = {
        item.id: Species(item.id, str(item.name or ""), str(item.compartment or "")) for item in model.metabolites
    }
    compartments = dict.fromkeys((item.compartment for item in species.values() if item.compartment), 1.0)
    return Model(
        id=str(model.id or ""),
        name=str(model.name or ""),
        species=species,
        reactions=reactions,
        compartments=compartments,
        constraint_based=True,
    )


def read_json(text: str, name: str) -> Model:
    if text.count("{") > text.count("}") and not text.rstrip().endswith("}"):
        raise InputError(f"{name} is truncated: the JSON breaks off at line {text.count(chr(10)) + 1}.")
    return _read(lambda formats: formats.from_json(text), name, "JSON")


def read_yaml(text: str, name: str) -> Model:
    def parse(formats: Any) -> Any:
        if re.search(r"(^|[\s\[{,])&\S", text):
            _check_aliases(formats.yaml.yaml.compose(io.StringIO(text)), {})
        return formats.from_yaml(text)

    return _read(parse, name, "YAML")


def _check_aliases(node: Any, sizes: dict[int, int]) -> int:
    """A few lines of YAML aliases can stand for billions of values."""
    if id(node) not in sizes:
        parts = [] if isinstance(node.value, str) else node.value
        children = [child for part in parts for child in (part if isinstance(part, tuple) else [part])]
        sizes[id(node)] = 1 + sum([_check_aliases(child, sizes) for child in children])
    if sizes[id(node)] > MAX_YAML_VALUES:
        raise ValueError(f"its aliases expand past the limit of {MAX_YAML_VALUES:,} values")
    return sizes[id(node)]


def read_struct(struct: Any, variable: str, name: str) -> Model:
    """Genes and annotations are left out first: they take most of cobra's time, and play no part here."""
    wanted = {"S", "mets", "rxns", "metNames", "rxnNames", "lb", "ub", "metComps", "comps", "compNames", "modelID"}
    lean = struct[[field for field in struct.dtype.names if field in wanted]]
    return _read(lambda formats: formats.mat.from_mat_struct(lean, model_id=variable), name, "MATLAB")


def _read(parse: Callable[[Any], Any], name: str, kind: str) -> Model:
    import cobra.io

    logger = logging.getLogger("cobra")
    level = logger.level
    logger.setLevel(logging.CRITICAL)
    try:
        with warnings.catch_warnings(action="ignore"), contextlib.redirect_stdout(io.StringIO()):
            model = parse(cobra.io)
    except Exception as error:  # cobra and its parsers raise whatever they run into.
        cause = " ".join(f"{type(error).__name__}: {error}".split())[:200]
        raise InputError(f"{name} is not a readable COBRA {kind} model ({cause}).") from None
    finally:
        logger.setLevel(level)
    return from_cobra(model)
