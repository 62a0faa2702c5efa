"""Imports point one way, in every folder at any depth, and for type checking too."""

import ast

import networkx
import pytest
from helpers import ROOT

import steadystate

SOURCE = ROOT / "src" / "steadystate"
BASICS = {
    "arguments",
    "arrays",
    "deadline",
    "errors",
    "native",
    "options",
    "outcomes",
    "records",
    "released",
    "threads",
    "version",
}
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


def dotted(path):
    return ".".join(("steadystate", *path.with_suffix("").parts)).removesuffix(".__init__")


def circles(texts):
    """The groups of modules that import each other, directly or through others. `texts` has the source of each."""
    graph = networkx.DiGraph()
    for module, text in texts.items():
        for parts in imports(text):
            # The last part is a module itself, or a name in one.
            target = next((name for name in (".".join(parts), ".".join(parts[:-1])) if name in texts), module)
            graph.add_edge(module, target)
    return sorted(sorted(group) for group in networkx.strongly_connected_components(graph) if len(group) > 1)


def test_no_modules_import_each_other():
    assert circles({dotted(path): (SOURCE / path).read_text(encoding="utf-8") for path in MODULES}) == []


def test_a_late_import_closes_a_circle():
    texts = {"p": "", "p.a": "from p import b", "p.b": "import p.c", "p.c": "def f():\n    from p.a import g"}
    assert circles(texts) == [["p.a", "p.b", "p.c"]]
    assert circles(texts | {"p.c": "import math"}) == []


def test_the_public_names():
    assert all(hasattr(steadystate, name) for name in steadystate.__all__)
    assert (SOURCE / "py.typed").exists()
    with pytest.raises(AttributeError):
        steadystate.solve("example:binding").status = "converged"
