"""Fluxes and concentrations as Escher loads them: one number for each BiGG identifier."""

import math
import re
from typing import TYPE_CHECKING

from steadystate.network.identifiers import short_form
from steadystate.results.answer import Answer
from steadystate.writers.tables.workbook import tabular
from steadystate.writers.text import strict_json
from steadystate.writers.wording import KINETICS

if TYPE_CHECKING:
    from steadystate.results.steady import Result

CONTENTS = {"fluxes": "flux", "concentrations": "concentration"}
_OLD_COMPARTMENT = re.compile(r"(?:_LPAREN_(\w+?)_RPAREN_|\[(\w+)\]|\((\w+)\))$")
_COMMON = {"atp_c", "adp_c", "nad_c", "nadh_c", "h2o_c", "pyr_c", "pi_c", "h_c", "g6p_c", "coa_c"}


def bigg_id(identifier: str) -> str:
    """Spell an identifier as BiGG does. Older files write `glc-D[e]` or `glc_DASH_D_e` for what is now `glc__D_e`."""
    name = _OLD_COMPARTMENT.sub(lambda match: "_" + "".join(filter(None, match.groups())), short_form(identifier))
    return name.replace("_DASH_", "__").replace("-", "__")


def has_bigg_identifiers(result: "Result") -> bool:
    return not _COMMON.isdisjoint(bigg_id(item.id) for item in result.species)


def render_escher(result: "Result", content: str, format: str) -> str | bytes:
    """Render one of `CONTENTS`. Escher takes nothing but numbers, so only the CSV's header can carry a label."""
    values = Answer(result).clear_fluxes if content == "fluxes" else result.concentrations
    data = {bigg_id(name): value for name, value in values.items() if math.isfinite(value)}
    if format == "json":
        return strict_json(data)
    title = CONTENTS[content] + (f" ({result.kinetics})" if result.kinetics in KINETICS else "")
    return tabular(["ID", title], [{"ID": name, title: value} for name, value in data.items()], format)
