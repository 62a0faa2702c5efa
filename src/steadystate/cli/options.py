"""The options that several commands share."""

from collections.abc import Callable, Iterable
from typing import Any

import click

from steadystate.cli import console
from steadystate.cli.command import InputFile, OutputFile
from steadystate.cli.console import Command
from steadystate.options import METHOD_NAMES, STRATEGIES, SUBNETWORKS, Options
from steadystate.storage.suffixes import Kind
from steadystate.writers.kinds import FORMATS, PAGE, PLOT, STUDY

_DEFAULTS = Options()


def assignments(_: click.Context, option: click.Parameter, given: Iterable[str]) -> dict[str, float | None]:
    values: dict[str, float | None] = {}
    for text in given:
        name, equals, value = map(str.strip, text.partition("="))
        try:
            number = float(value) if equals or option.name != "fix" else None
        except ValueError:
            raise click.BadParameter(f"{text!r} is not of the form ID=NUMBER.") from None
        if name in values and values[name] != number:
            console.warn(f"--{option.name} gives {name} twice, with different values. Only the last is used.")
        values[name] = number
    return values


def intervals(_: click.Context, option: click.Parameter, given: Iterable[str]) -> dict[str, tuple[float, float]]:
    """Read an option that gives two ends for each identifier, as its metavar says."""
    found: dict[str, tuple[float, float]] = {}
    for text in given:
        name, _equals, interval = map(str.strip, text.partition("="))
        try:
            lower, upper = map(float, interval.split(":"))
        except ValueError:
            raise click.BadParameter(f"{text!r} is not of the form {option.metavar}.") from None
        if found.setdefault(name, (lower, upper)) != (lower, upper):
            raise click.BadParameter(f"{name} is given twice, with different values. Keep one.")
    return found


def _formulas(_: click.Context, __: click.Parameter, given: Iterable[str]) -> dict[str, str]:
    formulas: dict[str, str] = {}
    for text in given:
        name, _equals, formula = map(str.strip, text.partition("="))
        if not formula:
            raise click.BadParameter(f"{text!r} is not of the form NAME=FORMULA.")
        if formulas.setdefault(name, formula) != formula:
            raise click.BadParameter(f"{name} is given twice, with different formulas.")
    return formulas


def seed_range(_: click.Context, __: click.Parameter, given: str | None) -> range | None:
    if given is None:
        return None
    first, colon, last = given.partition(":")
    if not (colon and first.isdecimal() and last.isdecimal() and 0 < int(last) - int(first) <= 100_000):
        raise click.BadParameter("it takes A:B for the seeds A to B-1, such as 0:20, and at most 100,000 of them.")
    return range(int(first), int(last))


def _together(*options: Callable[[Any], Any]) -> Callable[[Command], Command]:
    def apply(command: Command) -> Command:
        for option in reversed(options):
            command = option(command)
        return command

    return apply


def _option(flag: str, text: str, **settings: Any) -> Callable[[Any], Any]:
    """An option whose default is that of `Options`."""
    default = getattr(_DEFAULTS, flag.removeprefix("--").replace("-", "_"))
    return click.option(flag, default=default, show_default=bool(default), help=text, **settings)


require_option = click.option(
    "--require", metavar="FORMULA", multiple=True, help='A condition on a state, such as "X <= 1". Repeatable.'
)
model_options = _together(
    click.option("--rate-constants", type=InputFile(), help="A table reaction,kf,kr: use mass action with these."),
    click.option(
        "--initial", type=InputFile(may_be_result=True), help="A table species,concentration, or an earlier result."
    ),
    click.option(
        "--set",
        metavar="ID=VALUE",
        multiple=True,
        callback=assignments,
        help="A parameter, size or initial value; REACTION.ID for a local one. Repeatable.",
    ),
    click.option(
        "--fix",
        metavar="ID[=VALUE]",
        multiple=True,
        callback=assignments,
        help="Hold a species, or the variable of a rule, constant. Repeatable.",
    ),
    click.option(
        "--knock-out",
        metavar="REACTION",
        multiple=True,
        help="Make its rate zero; `closed` for every reaction whose flux bounds are both 0. Repeatable.",
    ),
    click.option(
        "--scale",
        metavar="ID=FACTOR",
        multiple=True,
        callback=assignments,
        help="Multiply a reaction's rate, or what --set takes. Repeatable.",
    ),
    click.option(
        "--observe",
        metavar="NAME=FORMULA",
        multiple=True,
        callback=_formulas,
        help="Add an output, such as charge=ATP/(ATP+ADP). Repeatable.",
    ),
    _option("--skip-unknown", "List and skip the rows of a table that name nothing in the model.", is_flag=True),
    _option("--seed", "The seed of placeholder rate constants, and of draws.  [default: 0]", type=int),
    _option(
        "--subnetwork", "Without kinetics: leave out blocked reactions, or keep them.", type=click.Choice(SUBNETWORKS)
    ),
    _option("--ignore-events", "Solve without the model's events.", is_flag=True),
    _option("--ignore-delays", "Solve with delayed values taken as current ones.", is_flag=True),
    _option("--at-time", "Freeze explicit time at T.", type=float, metavar="T"),
)

limit_options = _together(
    _option("--tol", "The largest imbalance and drift accepted.", type=float),
    _option("--eta", "The exponent in the damping of LMLS and LMTR.", type=float),
    _option("--max-iter", "The most iterations.", type=int),
    _option("--time-limit", "The most time for each solve.", type=float, metavar="SECONDS"),
)

method_options = _together(
    _option("--method", "The engine.", type=click.Choice(METHOD_NAMES, case_sensitive=False)),
    _option(
        "--strategy",
        "Follow the dynamics, continue from a known state, or run the engine from the initial values.",
        type=click.Choice(STRATEGIES),
    ),
    _option("--accumulate", "Let end products that act on nothing else pile up, and give their rates.", is_flag=True),
)

paper_option = _option("--paper", "Run the published protocol exactly. The result is still verified.", is_flag=True)


def output_options(kind: Kind) -> Callable[[Command], Command]:
    """`-o` and `--format`. The command gets one `Target`, as `output`."""
    otherwise = "table" if kind.default == "table" else f"table on a terminal and {kind.default} in a pipe"
    return _together(
        click.option(
            "-o",
            "--output",
            type=OutputFile(kind._replace(formats=(*kind.formats, "table")), main=True),
            help="Write here instead of to standard output.",
        ),
        click.option(
            "--format",
            type=click.Choice(["table", *(name for name in FORMATS if name in kind.formats)], case_sensitive=False),
            help=f"Default: the suffix of -o, else {otherwise}.",
        ),
    )


worker_options = _together(
    click.option(
        "-j", "--jobs", type=click.IntRange(min=1), help="Worker processes.  [default: all cores, if that pays]"
    ),
    click.option("--scheduler", metavar="ADDRESS", help="Run on this dask.distributed scheduler."),
)

outputs_option = click.option(
    "--of", metavar="ID", multiple=True, required=True, help="An output: a species, a variable or a flux. Repeatable."
)


def experiment_options(drawn: str) -> Callable[[Command], Command]:
    """Add the outputs, the workers and the options of a solve. `drawn` says what the plot shows."""
    return _together(
        output_options(STUDY),
        click.option("--plot", type=OutputFile(PLOT), help=f"Draw {drawn}, as .png, .svg or .pdf."),
        click.option("--report", metavar="FILE.html", type=OutputFile(PAGE), help="Write a report with the plot."),
        click.option("--thorough", is_flag=True, help="Try as long as solve does where the integration fails."),
        worker_options,
        model_options,
        method_options,
        limit_options,
        console.verbosity_options,
    )


folder_options = _together(
    click.argument("paths", metavar="PATH...", nargs=-1, required=True),
    click.option(
        "-o", "--output", metavar="DIR", type=click.Path(readable=False), required=True, help="The folder for results."
    ),
    click.option("-j", "--jobs", type=click.IntRange(min=1), help="Worker processes.  [default: all cores]"),
    click.option("--scheduler", metavar="ADDRESS", help="Run on this dask.distributed scheduler."),
    click.option("--force", is_flag=True, help="Redo results that are up to date, and replace files in the way."),
)
