"""Imports point one way, in every folder at any depth, and for type checking too."""

import ast

import pytest
from helpers import ROOT

import steadystate

SOURCE = ROOT / "src" / "steadystate"
BASICS = {"arguments", "arrays", "deadline", "errors", "native", "options", "outcomes", "records", "released", "threads", "version"}
MAY_IMPORT = {
    "engines": {"numerics"},
    "numerics": set(),
    "storage": set(),
    "network": {"numerics"},
    "readers": {"network"},
    "kinetics": {"network", "numerics"},
    "verification": {"kinetics", "network", "numerics"},
    "results": {"network"},
    "simulation": {"kinetics", "network", "numerics", "results"},
    "solving": {"engines", "kinetics", "network", "numerics", "results", "simulation", "verification"},
    "api": {"network", "readers", "results", "solving"},
    "analysis": {"api", "kinetics", "network", "numerics", "results", "simulation", "solving", "verification"},
    "execution": {"readers", "storage"},
    "writers": {"network", "results", "storage"},
    "estimation": {"api", "network", "numerics", "readers", "results", "writers"},
    "batches": {
        "analysis",
        "api",
        "estimation",
        "network",
        "execution",
        "readers",
        "results",
        "solving",
        "storage",
        "writers",
    },
    "cli": {"analysis", "api", "batches", "estimation", "results", "storage", "writers"},
} | dict.fromkeys(BASICS, frozenset())
HOMES = {
    "libsbml": {"readers", "writers"},
    "cobra": {"readers"},
    "casadi": {"kinetics", "simulation"},
    "click": {"cli"},
    "rich": {"cli"},
    "matplotlib": {"writers"},
}
MODULES = [path.relative_to(SOURCE) for path in sorted(SOURCE.rglob("*.py"))]


def imports(text):
    """The dotted name of everything that a module imports, wherever the statement stands."""
    for node in ast.walk(ast.parse(text)):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, "a relative import would escape this test"
            yield from ([*node.module.split("."), alias.name] for alias in node.names)


def forbidden(layer, text):
    return [
        ".".join([package, *inner])
        for package, *inner in imports(text)
        if layer not in HOMES.get(package, {layer})
        or (package == "steadystate" and inner[0] not in MAY_IMPORT[layer] | BASICS | {layer})
    ]


@pytest.mark.parametrize(
    "layer", sorted({path.parts[0].removesuffix(".py") for path in MODULES} - {"__init__", "__main__"})
)
def test_layers(layer):
    paths = [path for path in MODULES if path.parts[0].removesuffix(".py") == layer]
    found = {str(path): forbidden(layer, (SOURCE / path).read_text(encoding="utf-8")) for path in paths}
    assert {path: names for path, names in found.items() if names} == {}


def test_an_import_for_type_checking_counts():
    text = "if TYPE_CHECKING:\n    from steadystate.solving.task import Task\n    import casadi"
    assert forbidden("writers", text) == ["steadystate.solving.task.Task", "casadi"]


def test_the_public_names():
    assert all(hasattr(steadystate, name) for name in steadystate.__all__)
    assert (SOURCE / "py.typed").exists()
    with pytest.raises(AttributeError):
        steadystate.solve("example:binding").status = "converged"
