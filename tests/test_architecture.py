"""Imports point one way."""

import ast

import pytest
from helpers import ROOT

import steadystate

SOURCE = ROOT / "src" / "steadystate"
BASICS = {"arrays", "errors", "options", "threads", "version"}
MAY_IMPORT = {
    "engines": set(),
    "network": set(),
    "kinetics": {"network"},
    "readers": {"network"},
    "solving": {"engines", "kinetics", "network"},
    "writers": {"kinetics", "network"},
    "api": {"network", "readers", "solving"},
    "studies": {"api", "kinetics", "network", "readers", "solving", "writers"},
    "cli": {"api", "studies", "writers"},
}
HOMES = {
    "libsbml": {"readers", "writers"},
    "cobra": {"readers"},
    "click": {"cli"},
    "rich": {"cli"},
    "matplotlib": {"writers"},
}


def imports(node):
    """What a module imports when it runs. Imports for annotations alone do not count."""
    if isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING":
        return
    if isinstance(node, ast.Import | ast.ImportFrom):
        yield from (f"{getattr(node, 'module', '')}.{alias.name}".strip(".").split(".") for alias in node.names)
    for child in ast.iter_child_nodes(node):
        yield from imports(child)


@pytest.mark.parametrize("layer", MAY_IMPORT)
def test_layers(layer):
    paths = [*SOURCE.glob(f"{layer}/*.py"), *SOURCE.glob(f"{layer}.py")]
    assert paths
    for path in paths:
        for package, *inner in imports(ast.parse(path.read_text(encoding="utf-8"))):
            assert layer in HOMES.get(package, {layer}), path
            assert package != "steadystate" or inner[0] in MAY_IMPORT[layer] | BASICS | {layer}, path


def test_the_public_names():
    assert all(hasattr(steadystate, name) for name in steadystate.__all__)
    assert (SOURCE / "py.typed").exists()
    with pytest.raises(AttributeError):
        steadystate.solve("example:binding").status = "converged"
