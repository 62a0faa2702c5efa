"""Work for a scan whose ninth condition kills the worker."""

import os

from steadystate.analysis.scan import Experiment


class Crashing(Experiment):
    def solve(self, unit):
        return os._exit(1) if unit.name == "9" else super().solve(unit)
