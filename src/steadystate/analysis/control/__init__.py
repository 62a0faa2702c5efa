"""Metabolic control analysis: what a steady state depends on, from exact derivatives."""
