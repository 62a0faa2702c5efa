"""Compiles the native modules, as a hook of the build or by `python hatch_build.py`.

They are accelerators, so an install without a C++ compiler goes on without them. Run as a script, a failure is one.
"""

import os
import runpy
import sys
import tempfile
from pathlib import Path

from hatchling.builders.hooks.plugin.interface import BuildHookInterface
from pybind11.setup_helpers import ParallelCompile, Pybind11Extension
from setuptools import Distribution
from setuptools.errors import BaseError, CCompilerError

SOURCE = Path(__file__).resolve().parent / "src"
NATIVE = SOURCE / "steadystate" / "native"
# Without fused multiplication, a result has the same bits on every processor, and compensated sums stay exact.
FLAGS = ["/fp:precise"] if sys.platform == "win32" else ["-O2", "-ffp-contract=off"]
STRICT = ["-Wall", "-Wextra", "-Werror"]
SANITIZERS = ["-O1", "-g", "-fsanitize=address,undefined", "-fno-sanitize-recover=all", "-D_GLIBCXX_ASSERTIONS"]


def compiled(names: list[str], flags: list[str]) -> list[Path]:
    """Compile and install some modules. Each named folder of `native/` becomes the module `_name`."""
    digest = runpy.run_path(str(NATIVE / "digest.py"))["digest"]
    extensions = [
        Pybind11Extension(
            f"steadystate.native._{name}",
            sorted(map(str, (NATIVE / name).glob("*.cpp"))),
            cxx_std=17,
            define_macros=[("DIGEST", f"{digest(name)}LL")],
            extra_compile_args=list(flags),
            extra_link_args=[flag for flag in flags if flag.startswith("-fsanitize")],
        )
        for name in names
    ]
    command = Distribution({"ext_modules": extensions}).get_command_obj("build_ext")
    with tempfile.TemporaryDirectory() as scratch, ParallelCompile():
        command.build_lib = command.build_temp = scratch
        command.ensure_finalized()
        command.run()
        return [_installed(Path(output)) for output in command.get_outputs()]


def _installed(library: Path) -> Path:
    """It is replaced and not overwritten, because a running process may have the old one mapped."""
    target, partial = NATIVE / library.name, NATIVE / f"{library.name}.part"
    partial.write_bytes(library.read_bytes())
    os.replace(partial, target)
    return target


def modules() -> list[str]:
    return sorted({path.parent.name for path in NATIVE.glob("*/*.cpp")})


class NativeModules(BuildHookInterface):
    def initialize(self, version: str, build_data: dict) -> None:
        try:
            libraries = compiled(modules(), FLAGS)
        except (BaseError, CCompilerError, OSError) as error:
            self.app.display_warning(f"steadystate is installed without its native modules, and is slower: {error}")
            return
        if version != "editable":
            build_data.update(pure_python=False, infer_tag=True)
            build_data["force_include"].update({str(path): path.relative_to(SOURCE).as_posix() for path in libraries})


if __name__ == "__main__":
    sanitized = SANITIZERS if os.environ.get("STEADYSTATE_SANITIZE") else []
    compiled(sys.argv[1:] or modules(), FLAGS if sys.platform == "win32" else FLAGS + STRICT + sanitized)
