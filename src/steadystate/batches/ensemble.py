"""Many estimated models of one cell, each with its own seed, and the spread of what they predict."""

import contextlib
import os
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from steadystate import api
from steadystate.analysis.experiments.summaries import NO_EFFECT, quantiles
from steadystate.arguments import checked
from steadystate.batches.ensemble_task import Numbers
from steadystate.batches.folders import log
from steadystate.errors import InputError, some
from steadystate.estimation.building import unwatched
from steadystate.estimation.drafting import spelling_of
from steadystate.estimation.reference import Reference, reference_of
from steadystate.estimation.settings import settings_from
from steadystate.execution.mapping import outputs
from steadystate.execution.tasks import Task
from steadystate.network.model import Source
from steadystate.options import Options
from steadystate.results.parameterization import Ensemble, Member, Prediction
from steadystate.storage.folder import opened, refuse_foreign
from steadystate.storage.guard import Guard
from steadystate.writers.inputs import recorded_inputs, source_inputs


@checked
def ensemble(
    model: api.ModelSource,
    *,
    seeds: Iterable[int] = range(20),
    set: Mapping[str, float] | None = None,
    of: Iterable[str] | str | None = None,
    fluxes: api.TableSource = None,
    concentrations: api.TableSource = None,
    energies: api.TableSource = None,
    constants: api.TableSource = None,
    models: str | os.PathLike[str] | None = None,
    force: bool = False,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[int, int], None] | None = None,
    **options: Any,
) -> Ensemble:
    """`parameterize` for each seed, with quantiles of the effect of the change `set`, and of the control of `of`.

    `of` names fluxes and species, and defaults to growth. `models` is a folder for the members' SBML.
    Workers are new processes that import the calling script, so call this under `if __name__ == "__main__":`.
    """
    if "seed" in options:
        raise InputError("An ensemble takes seeds, not one seed.")
    chosen = list(dict.fromkeys(Options(seed=seed).seed for seed in seeds))
    if not chosen:
        raise InputError("--seeds needs at least one seed.")
    changes = dict(Options(set={} if set is None else set).set)
    tables = {"fluxes": fluxes, "concentrations": concentrations, "energies": energies, "constants": constants}
    reference = reference_of(api.load(model), tables, settings_from(options), unwatched)
    growth = reference.cell.growth and spelling_of(reference).reactions[reference.cell.growth]
    rows = list(filter(None, [growth])) if of is None else [of] if isinstance(of, str) else list(of)
    with _keeper(models, chosen, reference, force) as keep:
        members, numbers = [], []
        for member, found in _members(reference, chosen, {"changes": changes, "of": rows}, jobs, scheduler):
            keep(member)
            members.append(member)
            numbers.append(found)
            if progress:
                progress(len(members), len(chosen))
    asked = reference.settings.as_dict() | {"seed": None, "seeds": chosen, "set": changes, "of": rows}
    return Ensemble(
        message=_message(members, bool(changes)),
        members=tuple(members),
        predictions=tuple(_predictions(numbers)),
        growth_reaction=growth,
        warnings=(*reference.warnings, *_warnings(members)),
        provenance={**reference.provenance, "options": asked},
        source=reference.network.model.source,
    )


@contextlib.contextmanager
def _keeper(
    path: str | os.PathLike[str] | None, seeds: Sequence[int], reference: Reference, force: bool
) -> Iterator[Callable[[Member], object]]:
    """Yields what stores a member's model. The folder is cleared with the guard before any work is done."""
    if path is None:
        yield lambda _: None
        return
    guard, names = Guard(), {seed: f"seed_{seed}.xml" for seed in seeds}
    guard.protect(*source_inputs(reference.network.model.source), *recorded_inputs(reference.provenance))
    with opened(Path(path), guard, force, log) as folder:
        foreign = folder.claim(names.values())
        refuse_foreign([] if force else foreign)

        def keep(member: Member) -> None:
            name = names[member.seed]
            if member.status in ("crashed", "error"):  # That says nothing about the seed.
                folder.tell_kept(filter(folder.owns, [name]), up_to_date=False)
            else:
                folder.store(name, {name: member.sbml.encode()} if member.sbml else {})

        yield keep


def _members(
    reference: Reference, seeds: Sequence[int], question: Mapping[str, Any], jobs: int | None, scheduler: str | None
) -> Iterator[tuple[Member, Numbers]]:
    network = reference.network  # The text of its file is of no use to a worker, and may be many megabytes.
    light = replace(reference, network=replace(network, model=replace(network.model, source=Source())))
    tasks = [
        Task("steadystate.batches.ensemble_task:member", {}, {"reference": light, "seed": seed, **question}, None)
        for seed in seeds
    ]
    with contextlib.closing(outputs(tasks, jobs, scheduler)) as finished:
        for seed, output in zip(seeds, finished):
            if output.misfit:
                raise InputError(output.row["cause"])
            if output.failed:
                yield Member(seed, output.row["status"], output.row["cause"]), {}
            else:
                yield output.row["member"], output.row["numbers"]


def _predictions(numbers: Iterable[Numbers]) -> Iterator[Prediction]:
    samples = defaultdict(list)
    for of_member in numbers:
        for key, value in of_member.items():
            samples[key].append(value)
    for (kind, of, to), values in samples.items():
        q05, q25, median, q75, q95 = quantiles(values)
        effects = np.array([median, *values]) - (1 if kind.endswith("ratio") else 0)
        ways = np.sign(effects) * (np.abs(effects) > NO_EFFECT)
        agreement = float(np.mean(ways[1:] == ways[0]))
        yield Prediction(kind, of, to, q05, q25, median, q75, q95, len(values), agreement)


def _message(members: Sequence[Member], changed: bool) -> str:
    built, settled = sum(bool(item.sbml) for item in members), sum(item.status == "stable" for item in members)
    after = f", and {settled} a stable state after the change" if changed else ""
    return f"{built} of {len(members)} seeds gave a stable model{after}. Their kinetics are estimated, not measured."


def _warnings(members: Sequence[Member]) -> list[str]:
    if not (lost := [item for item in members if item.status != "stable"]):
        return []
    listed = some(f"{item.seed} ({item.status})" for item in lost)
    return [f"The quantiles leave out what these seeds did not give: {listed}. The first says: {lost[0].message}"]
