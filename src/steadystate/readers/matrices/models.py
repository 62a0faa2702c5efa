"""The one model in a file of arrays: at its top level, or in a struct."""

from steadystate.errors import InputError, some
from steadystate.network.model import Model
from steadystate.readers.matrices.containers import read_variables
from steadystate.readers.matrices.networks import read_network
from steadystate.readers.matrices.toolbox import read_cobra_struct
from steadystate.readers.matrices.variables import Variables

_NETWORK, _COBRA = {"F", "R"}, {"S", "mets", "rxns"}


def read_arrays(data: bytes, name: str) -> Model:
    variables = read_variables(data, name)
    groups = {"": variables}
    for variable, value in variables.items():
        fields = getattr(getattr(value, "dtype", None), "names", None) or ()
        for number, struct in enumerate(value.flat if fields else (), 1):
            groups[variable if value.size == 1 else f"{variable}({number})"] = {key: struct[key] for key in fields}
    models = {label: group for label, group in groups.items() if group.keys() >= _NETWORK or group.keys() >= _COBRA}
    if variables.keys() >= _NETWORK:  # The Toolbox saves F and R beside the model that they were made from.
        models = {"": variables}
    if not models:
        raise InputError(f"{name} is a file of arrays with neither a COBRA model nor the matrices F and R.")
    if len(models) > 1:
        listed = some((label or "the top level" for label in models), most=10)
        raise InputError(f"{name} holds several models ({listed}): save the right one in a file of its own.")
    ((label, group),) = models.items()
    if group.keys() >= _NETWORK:
        return read_network(Variables(group, name))
    return read_cobra_struct(Variables(group, name), label)
