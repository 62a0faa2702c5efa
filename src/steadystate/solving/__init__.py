"""From a model to a verified result. Nothing here knows of files or terminals.

A reversible mass-action network is solved in log scale (`log_scale`); any other model by following its dynamics
(`dynamics`). Either way an engine finishes the point, and `verification` alone decides whether it counts.
"""
