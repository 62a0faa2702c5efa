"""The label that an SBML file carries for its kinetics."""

import re

from steadystate.network.labels import CAUTIONS, NAMESPACE

_ANNOTATION = re.compile(r"""<(?:[\w.-]+:)?kinetics\s[^<>]*?\blabel\s*=\s*["'](\w+)["']""")
# Files of format version 1 say it only in their notes.
_IN_NOTES = re.compile(
    r"The\s+model\s+has\s+no\s+kinetics,\s+so\s+its\s+rate\s+constants\s+are\s+random\s+placeholders"
)


def read_label(*documents: str) -> str | None:
    """Of a model and its submodels, the label that promises least."""
    labels = set()
    for text in documents:
        if NAMESPACE in text:
            labels.update(_ANNOTATION.findall(text))
        elif "placeholders" in text and _IN_NOTES.search(text):
            labels.add("placeholder")
    return next((label for label in CAUTIONS if label in labels), None)
