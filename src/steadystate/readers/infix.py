"""A formula that a user types, in SBML's infix notation. libsbml parses it, and nothing evaluates it as code."""

import re
from functools import lru_cache

import libsbml

from steadystate.errors import InputError
from steadystate.network.expression import Expression, operators
from steadystate.readers.sbml.formulas import Formulas

_LONGEST = 10_000  # Characters. libsbml walks its trees by recursion, so a formula without a limit could crash it.
# A name in quotes, or an identifier that is not called. That of a local parameter has a dot.
_IDENTIFIER = re.compile(r"""'([^']+)'|"([^"]+)"|(?<![\w.])((?>[^\W\d]\w*(?:\.[^\W\d]\w*)?))(?!\s*\()""")


@lru_cache(maxsize=256)
def parse_formula(text: str, where: str) -> Expression:
    """Parse a formula of a steady state. Its identifiers stay as they are spelled, even `pi` and `time`."""
    if len(text) > _LONGEST:
        raise InputError(f"{where}: the formula has more than {_LONGEST:,} characters.")
    spellings: dict[str, str] = {}

    def stand_in(match: re.Match[str]) -> str:
        spellings[name := f"_{len(spellings)}"] = match[1] or match[2] or match[3]
        return f" {name} "

    plain = _IDENTIFIER.sub(stand_in, text)
    settings = libsbml.L3ParserSettings()
    settings.setParseUnits(False)
    settings.setParseLog(libsbml.L3P_PARSE_LOG_AS_ERROR)
    is_text = plain.isascii() and plain.isprintable()
    if (tree := libsbml.parseL3FormulaWithSettings(plain, settings) if is_text else None) is None:
        has_log = re.search(r"\blog\s*\(", plain)
        advice = (
            "For a logarithm, write ln(x), log10(x) or log(base, x)." if has_log else "Write one such as A/(A + B)."
        )
        raise InputError(f"{where}: {text[:80]!r} cannot be read as a formula. {advice}")
    formula = Formulas([]).convert(tree, where, spellings)
    if used := sorted(operators(formula) & {"delay", "rateOf"}):
        raise InputError(f"{where}: {used[0]} says nothing about a steady state.")
    return formula
