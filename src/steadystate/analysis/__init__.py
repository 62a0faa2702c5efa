"""Questions that take many solves, or none."""
