"""Every command and snippet of the README, the manual and examples/.

Blocks marked `sh` or `python` are run. In a `console` block, the output must also match. Blocks marked `shell`
need data or a cluster, or are the set-up commands that test_install.py runs.
"""

import os
import re
import shutil
import subprocess
import sys

import pytest
from helpers import ENVIRONMENT, GROWTH, PAIR, ROOT, blocks, needs_shell

from steadystate.cli import main

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def shell(command, folder):
    done = subprocess.run(
        ["sh", "-ec", command], cwd=folder, env=ENVIRONMENT, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
    )
    assert done.returncode == 0, f"{command}\n{done.stdout}"
    return done.stdout


def words(text):
    """Figures at the level of rounding differ between machines."""
    return re.sub(r"-?\d(\.\d+)?e(-1\d|\+00)", "0", text).split()


@needs_shell
@pytest.mark.parametrize(
    "page", [page for page in PAGES if blocks(page, "sh|python|console")], ids=lambda page: page.name
)
def test_pages(page, tmp_path):
    for folder in "models", "examples":
        shutil.copytree(ROOT / folder, tmp_path / folder, ignore=shutil.ignore_patterns("results"))
    for kind, text in blocks(page, "sh|console"):
        if kind == "sh":
            shell(text, tmp_path)
        else:
            command, _, output = text.removeprefix("$ ").partition("\n")
            assert words(shell(command, tmp_path)) == words(output)
    (tmp_path / "snippets.py").write_text("\n".join(text for _, text in blocks(page, "python")), encoding="utf-8")
    shell("python snippets.py", tmp_path)


def test_links_lead_somewhere():
    links = [
        (page, link)
        for page in PAGES
        for link in re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text(encoding="utf-8"))
    ]
    assert len(links) > 9
    assert [link for page, link in links if not (page.parent / link).exists()] == []


def test_every_option_is_in_the_manual():
    text = "".join(page.read_text(encoding="utf-8") for page in PAGES[1:])
    flags = {
        flag
        for command in main.commands.values()
        for option in command.params
        for flag in option.opts
        if flag.startswith("--")
    }
    assert [flag for flag in sorted(flags) if flag not in text] == []


EXAMPLES = {
    "hysteresis.py": "bistable from k3 = 5.62 to 6.38",
    "engines.py": "[0.6393 1.8951]",
    "own_constants.sh": "ATP",
    "kinetic_cell.sh": "control of R_Biomass_Ecoli_core",
}


@needs_shell
@pytest.mark.parametrize(
    "script",
    [path for path in sorted((ROOT / "examples").iterdir()) if path.suffix in (".py", ".sh")],
    ids=lambda path: path.name,
)
def test_example_scripts(script, tmp_path):
    assert EXAMPLES[script.name] in shell(
        f"'{sys.executable if script.suffix == '.py' else 'sh'}' '{script}'", tmp_path
    )


@needs_shell
def test_the_example_makefile(file, tmp_path):
    def make(*flags):
        command = ["make", "-j2", "-f", ROOT / "examples" / "Makefile", "MODELS=in", *flags]
        return subprocess.run(
            command, cwd=tmp_path, env=ENVIRONMENT | {"MAKEFLAGS": ""}, capture_output=True, text=True
        )

    file(PAIR, "in/a.xml"), file(PAIR, "in/b.xml")
    assert make().returncode == 0
    assert "steadystate" not in make().stdout.replace(str(tmp_path), "")
    assert make("--question").returncode == 0
    file(GROWTH, "in/c.xml")
    assert make().returncode != 0
    assert sorted(os.listdir(tmp_path / "results")) == ["a.csv", "b.csv"]
