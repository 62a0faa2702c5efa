"""Independent answers, and ways to run the command."""

import csv
import io
import os
import re
import shutil
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner
from scipy.integrate import solve_ivp

from steadystate.cli import main
from steadystate.network.model import Model, Reaction, Species

ROOT = Path(__file__).parent.parent
SHARED = ROOT.parent / "shared" / "data"
CASES = ROOT / "tests" / "cases"
COMMAND = [sys.executable, "-m", "steadystate"]
ENVIRONMENT = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}

PAIR = "species A = 1; species B = 0; k = 3; R: A -> B | k*A - B"  # A = 1/4, B = 3/4
GROWTH = "species lactate = 1; R_LDH: -> lactate | 2"

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals, terminals, links or permissions")
needs_shell = pytest.mark.skipif(os.name != "posix" or not shutil.which("make"), reason="needs sh and make")


def invoke(*arguments, **settings):
    """The command, in this process."""
    return CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False, **settings)


def contents(folder):
    """The bytes of every file under a folder."""
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def run(*arguments, **settings):
    settings = {"capture_output": "stdout" not in settings, "encoding": "utf-8", "timeout": 300} | settings
    done = subprocess.run([*COMMAND, *map(str, arguments)], **settings)
    assert "Traceback" not in str(done.stderr), done.stderr
    return done


def rows(source, **settings):
    text = source.read_text(encoding="utf-8") if isinstance(source, Path) else source
    return list(csv.DictReader(io.StringIO(text), **settings))


def wait_until(condition, seconds=120):
    end = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < end, "what the test was waiting for did not happen"
        time.sleep(0.02)
    return found


def finite_differences(function, x, step=1e-6):
    return np.array([(function(x + step * e) - function(x - step * e)) / (2 * step) for e in np.eye(len(x))]).T


def random_network(seed, species=8, reactions=10, spread=1.0):
    """F, R, ln k and c0 of a reversible network that conserves mass."""
    generator = np.random.default_rng(seed)
    masses = 1 + np.arange(species) % 3
    F, R = np.zeros((2, species, reactions))
    for j in range(reactions):
        while not ((F[:, j] != R[:, j]).any() and masses @ F[:, j] == masses @ R[:, j]):
            for matrix in F, R:
                matrix[:, j] = np.bincount(
                    generator.integers(species, size=generator.integers(1, 3)), minlength=species
                )
    return F, R, generator.uniform(-spread, spread, 2 * reactions), generator.uniform(0.2, 2, species)


def as_model(F, R, ln_k, c0, order=None):
    n = F.shape[1]

    def side(matrix, j):
        return {f"S{i}": float(matrix[i, j]) for i in np.flatnonzero(matrix[:, j])}

    return Model(
        id="network",
        species={f"S{i}": Species(f"S{i}", initial=float(c0[i])) for i in (range(len(c0)) if order is None else order)},
        reactions={f"R{j}": Reaction(f"R{j}", side(F, j), side(R, j)) for j in range(n)},
        ln_constants={f"R{j}": (float(ln_k[j]), float(ln_k[n + j])) for j in range(n)},
    )


def integrated(F, R, ln_k, c0, until=1e6):
    kf, kr = np.exp(ln_k).reshape(2, -1)

    def change(_, c):
        return (R - F) @ (kf * np.prod(c[:, None] ** F, axis=0) - kr * np.prod(c[:, None] ** R, axis=0))

    return solve_ivp(change, (0, until), c0, method="LSODA", rtol=1e-11, atol=1e-14).y[:, -1]


def in_order(result, count):
    return np.array([result.concentrations[f"S{i}"] for i in range(count)])


def blocks(page, kinds):
    """The fenced blocks of a Markdown page, as (kind, text)."""
    return re.findall(rf"^```({kinds})\n(.*?)^```", page.read_text(encoding="utf-8"), re.MULTILINE | re.DOTALL)
