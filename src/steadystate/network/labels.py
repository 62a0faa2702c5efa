"""The labels of kinetics that are no measurement. A label stays on a model through every file that is written."""

from dataclasses import replace

from steadystate.network.model import Model

CAUTIONS = {
    "placeholder": (
        "The file is labelled `placeholder`: its rate constants are random placeholders. "
        "A result that uses them is not a prediction; give real constants with --rate-constants."
    ),
    "estimated": (
        "The file is labelled `estimated`: its kinetics were made to match a reference state, not measured. "
        "A result that uses them is an estimate."
    ),
}
# In SBML the label is an annotation of the model: <kinetics xmlns="NAMESPACE" label="..."/>.
NAMESPACE = "urn:sbml-steadystate:kinetics"


def sbml_annotation(label: str) -> str:
    return f'<kinetics xmlns="{NAMESPACE}" label="{label}"/>'


def with_label(model: Model, label: str | None) -> Model:
    """The model with a label and its warning, in place of any that it had. A word that is no label removes it."""
    warnings = tuple(warning for warning in model.warnings if warning not in CAUTIONS.values())
    if label not in CAUTIONS:
        return replace(model, kinetics=None, warnings=warnings)
    return replace(model, kinetics=label, warnings=(*warnings, CAUTIONS[label]))
