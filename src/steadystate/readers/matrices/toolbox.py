"""A model struct of the COBRA Toolbox or of RAVEN."""

import re

from steadystate.errors import InputError
from steadystate.network.details import Details
from steadystate.network.model import Model, Species
from steadystate.readers.cobra.models import cobra_model, cobra_reaction, links
from steadystate.readers.matrices.variables import Variables, column

_COMPARTMENT_IN_IDENTIFIER = re.compile(r"[\[(]([a-zA-Z]+)[])]$|_([a-zA-Z]+?)(?:_boundary)?$")
_SPECIES_DATABASES = {"metKEGGID": "kegg.compound", "metHMDBID": "hmdb", "metPubChemID": "pubchem.compound"}
_REACTION_DATABASES = {"rxnKEGGID": "kegg.reaction", "rxnECNumbers": "ec-code"}


def read_cobra_struct(fields: Variables, identifier: str) -> Model:
    mets, rxns, S = fields.texts("mets"), fields.texts("rxns"), fields.matrix("S")
    if S.shape != (len(mets), len(rxns)):
        raise InputError(
            f"{fields.name}: S is {S.shape[0]} × {S.shape[1]}, but there are {len(mets)} mets and {len(rxns)} rxns."
        )
    species = list(map(Species, mets, _optional(fields, "metNames", len(mets)), _compartments(fields, mets)))
    names, terms = (_optional(fields, key, len(rxns)) for key in ("rxnNames", "rxnSBOTerms"))
    lower, upper = (_numbers(fields, key, len(rxns)) for key in ("lb", "ub"))
    details = _details(fields, mets, rxns)
    try:
        reactions = [
            cobra_reaction(reaction, names[j], column(S, j, mets), lower[j], upper[j], terms[j])
            for j, reaction in enumerate(rxns)
        ]
        return cobra_model(identifier, fields.text("modelName"), species, reactions, details)
    except InputError as error:
        raise InputError(f"{fields.name} is not a readable COBRA MATLAB model. {error}") from None


def _details(fields: Variables, mets: list[str], rxns: list[str]) -> Details:
    sign = -1 if fields.text("osenseStr") == "min" else 1
    comps = fields.texts("comps")
    return Details(
        objective={name: sign * weight for name, weight in zip(rxns, _numbers(fields, "c", len(rxns))) if weight},
        formulas=dict(zip(mets, _optional(fields, "metFormulas", len(mets)))),
        species_links=_links(fields, mets, _SPECIES_DATABASES),
        reaction_links=_links(fields, rxns, _REACTION_DATABASES),
        compartment_names=dict(zip(comps, _optional(fields, "compNames", len(comps)))),
    )


def _links(fields: Variables, names: list[str], databases: dict[str, str]) -> dict[str, tuple[str, ...]]:
    columns = [_optional(fields, key, len(names)) for key in databases]
    return {name: links(zip(databases.values(), entries)) for name, *entries in zip(names, *columns)}


def _optional(fields: Variables, key: str, count: int) -> list[str]:
    texts = fields.texts(key)
    return texts if len(texts) == count else [""] * count


def _numbers(fields: Variables, key: str, count: int) -> list[float | None]:
    bounds = fields.vector(key, count)
    return [None] * count if bounds is None else list(bounds.tolist())


def _compartments(fields: Variables, mets: list[str]) -> list[str]:
    """By the numbers in `metComps`, or else from identifiers such as atp[c] and atp_c."""
    comps = dict(enumerate(fields.texts("comps"), 1))
    if comps and (numbers := fields.vector("metComps", len(mets))) is not None:
        if not comps.keys() >= set(numbers.tolist()):
            raise InputError(f"{fields.name}: metComps must hold numbers from 1 to {len(comps)}, which count comps.")
        return [comps[int(number)] for number in numbers]
    return [match[1] or match[2] if match else "" for match in map(_COMPARTMENT_IN_IDENTIFIER.search, mets)]
