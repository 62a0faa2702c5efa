"""The command line: a thin layer over the Python API. Each command imports the numerics only when it runs."""

import gc
import signal
from typing import Any

import click

from steadystate.cli import console, watchdog
from steadystate.cli.batch import batch
from steadystate.cli.compare import compare
from steadystate.cli.completion import completion
from steadystate.cli.control import control
from steadystate.cli.ensemble import ensemble
from steadystate.cli.inspect import inspect
from steadystate.cli.parameterize import parameterize
from steadystate.cli.sample import sample
from steadystate.cli.scan import scan
from steadystate.cli.screen import screen
from steadystate.cli.solve import solve
from steadystate.cli.states import states
from steadystate.errors import SteadyStateError
from steadystate.storage.streams import abandon_stdout
from steadystate.threads import use_one_thread
from steadystate.version import __version__

__all__ = ["main", "run"]

_SIGPIPE = 13
# New objects between two searches for cycles. At Python's 700, imports and exact elimination spend a tenth of their
# time on searches that find next to nothing.
_COLLECT_AFTER = 200_000


class _Group(click.Group):
    """Turns what can go wrong into one line and an exit status."""

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except SteadyStateError as error:
            console.say(f"Error: {error}", "red", always=True)
            ctx.exit(2)
        except MemoryError:
            console.say("Error: there is not enough memory for this model.", "red", always=True)
            ctx.exit(2)
        except BrokenPipeError:
            abandon_stdout()
            ctx.exit(128 + _SIGPIPE)
        except OSError as error:  # Such as a library's scratch file on a full disk. Status 1 would be a verdict.
            console.say(f"Error: {error}.", "red", always=True)
            ctx.exit(2)
        except KeyboardInterrupt as interrupt:
            console.say("Interrupted.", "red", always=True)
            ctx.exit(128 + (interrupt.args[0] if interrupt.args else signal.SIGINT))


@click.group(
    cls=_Group,
    commands=[
        solve,
        batch,
        inspect,
        scan,
        states,
        control,
        screen,
        sample,
        parameterize,
        ensemble,
        compare,
        completion,
    ],
    context_settings={"help_option_names": ["-h", "--help"]},
)
@click.version_option(__version__, prog_name="steadystate")
@console.verbosity_options
def main() -> None:
    """Verified steady states of biochemical networks.

    Exit status: 0 for a verified steady state, 1 if none was found, 2 for bad usage or input.

    Try: steadystate solve example:goldbeter_koshland
    """


def run() -> None:
    """The entry point of the process."""
    use_one_thread()
    gc.set_threshold(_COLLECT_AFTER)
    watchdog.start()
    try:
        main(prog_name="steadystate")
    except SystemExit as end:
        if isinstance(end.code, int):
            watchdog.hurry(end.code)
        gc.freeze()  # Every output is closed, so the last search would only delay the exit.
        raise
