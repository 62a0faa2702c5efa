"""The native modules are there wherever they can be, and are left alone when they cannot be trusted."""

import os
import shutil
import subprocess
import sys

import pytest
from helpers import ROOT

from steadystate import native

PACKAGE = ROOT / "src" / "steadystate"
MODULES = sorted({path.parent.name for path in PACKAGE.glob("native/*/*.cpp")})
PROBE = (
    "import steadystate, steadystate.native as native; result = steadystate.solve('example:two_site');"
    "print(native.available('small'), result.stable, round(result.concentrations['M'], 3))"
)


@pytest.mark.skipif(not os.environ.get("CI"), reason="a compiler is optional")
@pytest.mark.parametrize("name", MODULES)
def test_each_module_is_built_and_can_be_switched_off(name, monkeypatch):
    monkeypatch.delenv(native.SWITCH, raising=False)
    assert native.available(name)
    monkeypatch.setenv(native.SWITCH, "1")
    assert not native.available(name)


@pytest.mark.parametrize("damage", ["missing", "broken", "stale"])
def test_the_answer_is_the_same_without_a_usable_module(tmp_path, damage):
    copy = shutil.copytree(PACKAGE, tmp_path / "steadystate")
    shutil.copytree(ROOT / "models", copy / "models")
    for library in [*copy.glob("native/*.so"), *copy.glob("native/*.pyd")]:
        if damage == "missing":
            library.unlink()
        elif damage == "broken":
            library.write_bytes(b"no library")
    if damage == "stale":
        (copy / "native" / "small" / "later.hpp").write_text("// A later change.\n")
    environment = os.environ | {"PYTHONPATH": str(tmp_path)}
    done = subprocess.run([sys.executable, "-c", PROBE], env=environment, capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("False True 396.361\n", "")
