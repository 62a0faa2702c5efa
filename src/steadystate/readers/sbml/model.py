"""An SBML document of any level to a plain model."""

from dataclasses import replace

from steadystate.network.labels import with_label
from steadystate.network.model import Model, Source
from steadystate.network.scope import deep_formulas
from steadystate.readers.markup import checked_sbml
from steadystate.readers.neighbours import Place
from steadystate.readers.sbml.checks.structure import check_elements
from steadystate.readers.sbml.checks.tree import Tree
from steadystate.readers.sbml.checks.written import checked_tree
from steadystate.readers.sbml.content import Content
from steadystate.readers.sbml.label import read_label
from steadystate.readers.sbml.meaning import model_of
from steadystate.readers.sbml.plain.reader import plain_content
from steadystate.readers.sbml.prefix import with_usual_prefix


def read_sbml(text: str, name: str, place: Place | None) -> Model:
    whole, lean = checked_sbml(with_usual_prefix(text, name), name)
    tree = checked_tree(lean, name)
    with deep_formulas():
        if plain := plain_content(tree):
            content, level = plain
            warnings, source, label = check_elements(tree, level), Source(sbml=whole), read_label(whole)
        else:
            warnings = []
            content, source, label = _through_libsbml(tree, whole, place, warnings)
        model = model_of(content, warnings)
    return with_label(replace(model, source=source), label)


def _through_libsbml(
    tree: Tree, whole: str, place: Place | None, warnings: list[str]
) -> tuple[Content, Source, str | None]:
    """With the label of the model's kinetics."""
    import libsbml

    from steadystate.readers.sbml.through_libsbml.document import parse_document
    from steadystate.readers.sbml.through_libsbml.reader import content_of
    from steadystate.readers.sbml.through_libsbml.submodels import files_on_disk, flatten, has_submodels

    document = parse_document(tree, warnings)
    if not has_submodels(document):
        return content_of(document), Source(sbml=whole), read_label(whole)
    document = parse_document(checked_tree(whole, tree.name), [])
    included = flatten(document, tree.name, place, warnings)
    source = Source(sbml=libsbml.writeSBMLToString(document), includes=files_on_disk(included))
    return content_of(document), source, read_label(whole, *(item.text for item in included.values()))
