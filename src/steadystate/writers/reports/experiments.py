"""The reports on a screen and on a sample."""

from steadystate.results.experiments import Effect, Range, Sample, Screen, SobolIndex, Spread
from steadystate.writers.plots.experiments import plot_sample, plot_screen
from steadystate.writers.reports.page import PageTable, Verdict, page

_MOST_LISTED = 5000
_NOTE = f"At most {_MOST_LISTED:,}. The other formats have all."


def screen_page(screen: Screen) -> str:
    tables = [PageTable("Unchanged", ["output", "value"], list(screen.unchanged.items()))]
    tables += [
        PageTable(f"Effects on {name}", Effect._fields, screen.of(name)[:_MOST_LISTED], _NOTE)
        for name in screen.unchanged
    ]
    verdict = Verdict(screen.complete, "complete" if screen.complete else "incomplete", screen.message, screen.warnings)
    plots = {"Effects": plot_screen(screen, "svg")}
    return page(screen.provenance["input"], verdict, plots, tables, screen.provenance, wide=True)


def sample_page(sample: Sample) -> str:
    shares = [[*share[:4], share.message] for share in sample.statuses]
    tables = [
        PageTable("Outputs", Spread._fields, sample.outputs),
        PageTable("Verdicts", ["status", "stable", "draws", "share", "the first says"], shares),
        PageTable("Sobol indices", SobolIndex._fields, sample.indices[:_MOST_LISTED], _NOTE),
        PageTable("Ranges", Range._fields, sample.ranges[:_MOST_LISTED], _NOTE),
    ]
    status = "all solved" if sample.converged else "some failed"
    verdict = Verdict(sample.converged, status, sample.message, sample.warnings)
    plots = {"Outputs": plot_sample(sample, "svg")}
    return page(sample.provenance["input"], verdict, plots, tables, sample.provenance, wide=True)
