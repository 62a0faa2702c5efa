"""Residuals whose roots are steady states, and the ways to solve them. Nothing here follows a model in time."""
