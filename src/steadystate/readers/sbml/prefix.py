"""The prefix by which a document knows the package comp."""

import re

from steadystate.errors import UnsupportedError

_COMP = "http://www.sbml.org/sbml/level3/version1/comp/version1"
_PREFIX = re.compile(rf"""xmlns:([\w.-]+)\s*=\s*["']{re.escape(_COMP)}["']""")


def with_usual_prefix(text: str, name: str) -> str:
    """libsbml crashes while it flattens a document that knows the package by another prefix than `comp`."""
    prefixes = set(_PREFIX.findall(text)) if _COMP in text else set()
    if prefixes <= {"comp"}:
        return text
    if len(prefixes) > 1 or re.search(r"xmlns:comp\s*=", text):
        raise UnsupportedError(f"{name} must use the prefix `comp` for the package comp, and for nothing else.")
    prefix = re.escape(prefixes.pop())
    text = re.sub(rf"(?<=xmlns:){prefix}(?=\s*=)", "comp", text)
    return re.sub(rf"""(?:(?<=<)|(?<=</)){prefix}:|(?<=\s){prefix}:(?=\w+\s*=\s*["'])""", "comp:", text)
