"""`load` and `solve`: the meeting of files and solving."""

import os
from collections.abc import Callable, Collection, Iterable
from typing import Any, TypeAlias

from steadystate.arguments import checked
from steadystate.errors import ArgumentError
from steadystate.network.expression import Expression
from steadystate.network.model import Model
from steadystate.network.requirements import with_requirements
from steadystate.network.scope import deep_formulas
from steadystate.network.tables import Table
from steadystate.options import Options
from steadystate.readers.cobra.models import from_cobra
from steadystate.readers.examples import read_model_file
from steadystate.readers.files import File
from steadystate.readers.models import parse_model
from steadystate.readers.objects import as_file, is_model_text
from steadystate.readers.tables.kinds.results import from_record
from steadystate.readers.tables.kinds.values import read_initial, read_rate_constants
from steadystate.records import replaced
from steadystate.results.steady import Result, Step
from steadystate.solving import solve as solving
from steadystate.solving.cache import cache_of
from steadystate.solving.preparation import Problem, prepare

ModelSource: TypeAlias = Any  # A Model, or anything that `load` takes.
TableSource: TypeAlias = Any  # A path, a File, a mapping, a pandas series or data frame, a Result, or None.
Conditions: TypeAlias = str | Iterable[str]  # One formula in SBML's infix notation, or several.


@checked
def load(source: ModelSource) -> Model:
    """Read a model from a path, `-` or `example:NAME`; from SBML or Antimony as text or bytes; from an open file;
    or from a libsbml document or a `cobra.Model`."""
    if isinstance(source, Model):
        return source
    if isinstance(source, os.PathLike) or (isinstance(source, str) and not is_model_text(source)):
        source = read_model_file(source)
    if (file := source if isinstance(source, File) else as_file(source)) is not None:
        return parse_model(file)
    if hasattr(source, "metabolites") and hasattr(source, "reactions"):
        return from_cobra(source)
    raise ArgumentError(
        f"Cannot load a model from a {type(source).__name__}: give a path, SBML or Antimony text, an open file, "
        "a libsbml document or a cobra.Model."
    )


@checked
def solve(
    model: ModelSource,
    *,
    rate_constants: TableSource = None,
    initial: TableSource = None,
    progress: Callable[[Step], None] | None = None,
    require: Conditions = (),
    **options: Any,
) -> Result:
    """Find and verify a steady state.

    `rate_constants` is a table file or `{reaction: (kf, kr)}`, and `initial` one, `{species: concentration}` or an
    earlier result. A warning names each condition of `require` that the state breaks.
    The other keywords are the fields of `Options`.

    Finding no steady state is a result, not an exception.
    """
    given = required(problem(model, Options(**options), rate_constants, initial), require)
    return solving.solve(given, progress, with_cycle=True)


def required(given: Problem, conditions: Conditions) -> Problem:
    """Add the conditions of `--require` to the constraints of a problem's model."""
    if not (texts := [conditions] if isinstance(conditions, str) else list(conditions)):
        return given
    from steadystate.readers.infix import parse_formula

    with deep_formulas():
        model = with_requirements(given.model, {text: parse_formula(text, "--require") for text in texts})
    return replaced(given, model=model, provenance=given.provenance | {"require": texts})


def problem(
    model: ModelSource,
    options: Options,
    rate_constants: TableSource,
    initial: TableSource,
    varied: Collection[str] = (),
) -> Problem:
    """Load a model and its tables, and apply the options. `varied` names what the caller will go on to set."""
    with deep_formulas():
        observed = observables(options)
        if isinstance(model, Model) and rate_constants is None and initial is None:
            return prepare(model, options, varied=varied, cache=cache_of(model), observed=observed)
        return prepare(load(model), options, *tables(rate_constants, initial), varied, observed=observed)


def observables(options: Options) -> dict[str, Expression]:
    """Parse the formulas of `--observe`."""
    if not options.observe:
        return {}
    from steadystate.readers.infix import parse_formula

    return {name: parse_formula(text, f"--observe {name}") for name, text in options.observe.items()}


def tables(rate_constants: TableSource, initial: TableSource) -> tuple[Table | None, Table | None]:
    constants = None if rate_constants is None else read_rate_constants(rate_constants)
    if isinstance(initial, Result):
        return constants, from_record(_state(initial), "the earlier result")
    return constants, None if initial is None else read_initial(initial)


def _state(result: Result) -> dict[str, Any]:
    """The part of a result's record that `initial` reads."""
    return {
        "status": result.status,
        "provenance": {"kinetics": result.kinetics},
        "species": [item._asdict() for item in result.species],
        "variables": [item._asdict() for item in result.variables],
    }
