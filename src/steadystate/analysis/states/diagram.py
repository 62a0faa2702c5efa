"""`scan --branches` along one value: the bifurcation diagram, and what is said of it."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence

from steadystate.analysis.states.atlas import Atlas
from steadystate.analysis.states.cycles import cycle_branches
from steadystate.analysis.states.varied import Varied
from steadystate.results.scan import ScanPoint
from steadystate.results.states import KIND_NAMES, Diagram
from steadystate.solving.preparation import Problem


def diagram(
    problem: Problem,
    name: str,
    values: Sequence[float],
    progress: Callable[[ScanPoint], None] | None,
    *,
    one_branch: bool = False,
    cycles: bool = False,
) -> Diagram:
    """`name` is spelled as in the model."""
    varied = Varied(problem, {name: values[0]})
    atlas = Atlas(varied, name, values, progress=progress)
    if one_branch:
        atlas.follow_reached()
    else:
        atlas.follow_all()
    branches, envelopes = atlas.branches(), cycle_branches(atlas) if cycles else ()
    bifurcations = [mark.bifurcation for mark in atlas.marks]
    if one_branch:
        scope = "Only the branch through the state that is reached was looked for."
    else:
        scope = f"States were looked for at {atlas.searches} values; a branch that passes none of them may be missing."
    message = "No branch of steady states found"
    if branches:
        size = f"{len(branches)} branch{'es' * (len(branches) > 1)} of {sum(map(len, branches))} verified points"
        message = f"{size}, with {counted(known.kind for known in bifurcations) or 'no bifurcation'}"
    if any(envelopes):
        message += f", and {len({(c.value, c.period) for branch in envelopes for c in branch})} verified cycles"
    unwanted = f" Left out for breaking a requirement: {atlas.excluded} points." if atlas.excluded else ""
    delays = ["Hopf points depend on the delays, and are left out."] if varied.problem.model.delayed else []
    return Diagram(
        parameter=name,
        branches=tuple(branches),
        bifurcations=tuple(bifurcations),
        message=f"{message}. {scope}{unwanted}",
        warnings=(*varied.problem.model.warnings, *delays, *atlas.notes.worded(name)),
        followed=not atlas.notes.has_fault,
        solved=varied.first.result,
        options=varied.options.as_dict(),
        beyond_pole=frozenset(atlas.beyond_pole),
        excluded=atlas.excluded,
        cycles=tuple(envelopes) if cycles else None,
    )


def counted(kinds: Iterable[str]) -> str:
    """Such as "2 folds, 1 Hopf point"."""
    return ", ".join(f"{count} {KIND_NAMES[kind]}{'s' * (count > 1)}" for kind, count in Counter(kinds).items())
