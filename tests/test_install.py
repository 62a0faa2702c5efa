"""The README's set-up commands on a fresh clone, and the installed command outside it.

These download packages, so they run only with STEADYSTATE_TEST_INSTALL=1, which .ci/run sets.
"""

import os
import subprocess
import sys
import tomllib

import pytest
from helpers import ROOT, blocks, needs_shell, rows
from packaging.requirements import Requirement

pytestmark = pytest.mark.skipif(not os.environ.get("STEADYSTATE_TEST_INSTALL"), reason="needs a package index")


def shell(command, folder):
    done = subprocess.run(
        ["bash", "-ec", command], cwd=folder, env=os.environ | {"MAKEFLAGS": ""}, capture_output=True, text=True
    )
    assert done.returncode == 0, f"{command}\n{done.stderr}"
    return done.stdout


@needs_shell
def test_a_fresh_clone_a_wheel_and_a_git_url(tmp_path):
    clone = tmp_path / "clone"
    shell(f"git clone --quiet '{ROOT}' clone", tmp_path)
    commands = "\n".join(text for _, text in blocks(clone / "README.md", "shell"))
    assert "make demo" in commands
    shell(commands.replace("make test", "make --dry-run test"), clone)  # This is that test run.
    assert len(rows(clone / "build" / "iJO1366.csv")) > 3000

    # One environment serves both installs. It holds the dependencies, and each install replaces the package.
    pip = "clone/.venv/bin/python -m pip --quiet"
    shell(f"'{sys.executable}' -m pip wheel --quiet --no-deps --wheel-dir wheels ./clone", tmp_path)
    for source in "wheels/*.whl", f"git+{clone.as_uri()}":
        shell(f"{pip} uninstall --yes sbml-steadystate; {pip} install {source}", tmp_path)
        assert "site-packages" in shell(
            "clone/.venv/bin/python -c 'import steadystate; print(steadystate.__file__)'", tmp_path
        )
        assert len(rows(shell("clone/.venv/bin/steadystate solve example:iJO1366", tmp_path))) > 3000
        assert "<table>" in shell("clone/.venv/bin/steadystate solve example:binding -o b.csv --report -", tmp_path)


@pytest.mark.parametrize(
    ("system", "machine", "tags"),
    [
        ("win32", "AMD64", ["win_amd64"]),
        ("linux", "aarch64", ["manylinux2014_aarch64", *(f"manylinux_2_{minor}_aarch64" for minor in range(17, 29))]),
        ("darwin", "arm64", ["macosx_14_0_arm64"]),
    ],
)
def test_every_required_package_has_a_wheel(tmp_path, system, machine, tags):
    declared = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]["dependencies"]
    wanted = [
        f"{package.name}{package.specifier}"
        for package in map(Requirement, declared)
        if not package.marker or package.marker.evaluate({"sys_platform": system, "platform_machine": machine})
    ]
    download = [sys.executable, "-m", "pip", "download", "--quiet", "--only-binary", ":all:", "--dest", tmp_path]
    done = subprocess.run([*download, *(f"--platform={tag}" for tag in tags), *wanted], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
