"""An SBML document of any level to a plain model."""

from dataclasses import replace

import libsbml

from steadystate.network.labels import with_label
from steadystate.network.model import Model, Source
from steadystate.network.scope import deep_formulas
from steadystate.readers.markup import checked_sbml
from steadystate.readers.neighbours import Place
from steadystate.readers.sbml.checks.written import checked_tree
from steadystate.readers.sbml.components import model_of
from steadystate.readers.sbml.document import parse_document
from steadystate.readers.sbml.label import read_label
from steadystate.readers.sbml.prefix import with_usual_prefix
from steadystate.readers.sbml.submodels import files_on_disk, flatten, has_submodels


def read_sbml(text: str, name: str, place: Place | None) -> Model:
    """Check the XML, let libsbml read it, and flatten any submodels. `place` is where their files are looked for."""
    whole, lean = checked_sbml(with_usual_prefix(text, name), name)
    warnings: list[str] = []
    document = parse_document(checked_tree(lean, name), warnings)
    source, texts = Source(sbml=whole), [whole]
    if has_submodels(document):
        # The flattened document is what an export starts from, so it needs the notes and annotations.
        document = parse_document(checked_tree(whole, name), [])
        included = flatten(document, name, place, warnings)
        source = Source(sbml=libsbml.writeSBMLToString(document), includes=files_on_disk(included))
        texts += [item.text for item in included.values()]
    with deep_formulas():
        model = model_of(document.getModel(), warnings)
    return with_label(replace(model, source=source), read_label(*texts))
