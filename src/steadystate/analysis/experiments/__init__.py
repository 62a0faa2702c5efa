"""Experiments on a model: a design yields conditions, the runner solves them, and a summary reads the outcomes."""
