"""COBRA JSON and YAML, which hold the same records: a list of metabolites and a list of reactions."""

import json
import re
from collections.abc import Collection
from typing import Any

from steadystate.errors import InputError
from steadystate.network.details import Details
from steadystate.network.model import Model, Reaction, Species
from steadystate.readers.cobra.models import cobra_model, cobra_reaction, links
from steadystate.readers.cobra.yaml_data import Pairs, Plain, parse_yaml

_NUMBER = re.compile(r"[+-]?((\d+\.?\d*|\.\d+)(e[+-]?\d+)?|inf|infinity|nan)", re.IGNORECASE | re.ASCII)
_YAML_SPECIAL = re.compile(r"\.(?=inf|nan)", re.IGNORECASE)
_MERGE = "<<"


def read_json(text: str, name: str) -> Model:
    try:
        data = json.loads(text, object_pairs_hook=Pairs, parse_int=Plain, parse_float=Plain, parse_constant=Plain)
    except json.JSONDecodeError as error:
        if error.pos >= len(text.rstrip()) or error.msg.startswith("Unterminated") or text.count("{") > text.count("}"):
            raise InputError(f"{name} is truncated: the JSON breaks off at line {error.lineno}.") from None
        raise InputError(f"{name}, line {error.lineno}: not valid JSON ({error.msg}).") from None
    except RecursionError:
        raise InputError(f"{name} has JSON that is nested too deeply.") from None
    return _read(data, name, "JSON")


def read_yaml(text: str, name: str) -> Model:
    return _read(parse_yaml(text, name), name, "YAML")


def _read(data: Any, name: str, kind: str) -> Model:
    try:
        fields = _fields(data, "The model", ("id", "name", "metaData", "metabolites", "reactions", "compartments"))
        about = _fields(fields.get("metaData"), "metaData", ("id", "name")) | fields  # RAVEN keeps them there.
        species = [_species(record, number) for number, record in enumerate(_records(fields, "metabolites"), 1)]
        reactions = [_reaction(record, number) for number, record in enumerate(_records(fields, "reactions"), 1)]
        details = _details(fields, species, reactions)
        return cobra_model(_label(about.get("id")), _label(about.get("name")), species, reactions, details)
    except InputError as error:
        raise InputError(f"{name} is not a readable COBRA {kind} model. {error}") from None


def _records(fields: dict[str, Any], key: str) -> list[Any]:
    if type(records := fields.get(key)) is not list:
        raise InputError(f"It has no list of {key}.")
    return records


def _species(record: Any, number: int) -> Species:
    fields = _fields(record, f"Metabolite number {number}", ("id", "name", "compartment"))
    return Species(_label(fields.get("id")), _label(fields.get("name")), _label(fields.get("compartment")))


def _reaction(record: Any, number: int) -> Reaction:
    wanted = ("id", "name", "metabolites", "lower_bound", "upper_bound", "annotation")
    fields = _fields(record, f"Reaction number {number}", wanted)
    identifier = _label(fields.get("id"))
    where = f"Reaction {identifier or f'number {number}'}"
    if "metabolites" not in fields:
        raise InputError(f"{where} has no field `metabolites`.")
    net = {}
    for species, value in _fields(fields["metabolites"], f"{where}: `metabolites`").items():
        if isinstance(value, str) and not isinstance(value, Plain):
            raise InputError(f"{where}: the coefficient of {species} is the text {value[:40]!r}, not a number.")
        net[_label(species)] = _number(value, f"{where}: the coefficient of {species}")
    lower, upper = (  # cobra writes an infinite bound as text.
        None if fields.get(key) is None else _number(fields[key], f"{where}: its {key}")
        for key in ("lower_bound", "upper_bound")
    )
    return cobra_reaction(identifier, _label(fields.get("name")), net, lower, upper, _sbo(fields.get("annotation")))


def _details(fields: dict[str, Any], species: list[Species], reactions: list[Reaction]) -> Details:
    def by_identifier(items: list[Any], key: str, own: str) -> dict[str, dict[str, Any]]:
        return {item.id: _fields(record, item.id, (own, "annotation")) for item, record in zip(items, fields[key])}

    of_species = by_identifier(species, "metabolites", "formula")
    of_reactions = by_identifier(reactions, "reactions", "objective_coefficient")
    weights = {
        name: _number(weight, f"Reaction {name}: its objective_coefficient")
        for name, record in of_reactions.items()
        if (weight := record.get("objective_coefficient")) is not None
    }
    return Details(
        objective={name: weight for name, weight in weights.items() if weight},
        formulas={name: _label(record.get("formula")) for name, record in of_species.items()},
        species_links={name: links(_pairs(record.get("annotation")) or ()) for name, record in of_species.items()},
        reaction_links={name: links(_pairs(record.get("annotation")) or ()) for name, record in of_reactions.items()},
        compartment_names={_label(key): _label(name) for key, name in _pairs(fields.get("compartments")) or ()},
    )


def _sbo(annotation: Any) -> str:
    terms = [value for key, value in _pairs(annotation) or () if key == "sbo"]
    return " ".join(_label(term) for value in terms for term in (value if type(value) is list else [value]))


def _pairs(data: Any) -> list[tuple[Any, Any]] | None:
    """Of a mapping, or of YAML's ordered one, which is a list of mappings. None for anything else."""
    if isinstance(data, Pairs):
        return data
    if isinstance(data, list) and all(isinstance(item, Pairs) for item in data):
        return [pair for item in data for pair in item]
    return [] if data is None else None


def _fields(data: Any, where: str, wanted: Collection[str] | None = None) -> dict[str, Any]:
    if (pairs := _pairs(data)) is None or not all(isinstance(key, str) for key, _ in pairs):
        raise InputError(f"{where} is not a mapping from names to values.")
    fields: dict[str, Any] = {}
    inherited: dict[str, Any] = {}
    for key, value in pairs:
        if key == _MERGE and isinstance(key, Plain):
            for other in value if type(value) is list else [value]:
                inherited = _fields(other, where, wanted) | inherited
        elif wanted is None or key in wanted:
            if key in fields:
                raise InputError(f"{where} gives {key} twice.")
            fields[key] = value
    return inherited | fields


def _label(value: Any) -> str:
    """Text or a number as it is written. JSON can spell half of a character, which no output could hold."""
    return value.encode(errors="backslashreplace").decode() if isinstance(value, str) else ""


def _number(value: Any, where: str) -> float:
    if isinstance(value, str) and _NUMBER.fullmatch(text := _YAML_SPECIAL.sub("", value.strip())):
        return float(text)
    raise InputError(f"{where} is {f'{value[:40]!r}, which is ' if isinstance(value, str) else ''}not a number.")
