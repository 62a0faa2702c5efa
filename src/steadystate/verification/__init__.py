"""The verdict on a point: balances, stability and diagnosis. Nothing here moves the point.

Each route measures its point, in Python or natively. `evidence.verify` decides on those measures for all of them, and
`thresholds.py` has every number that a decision rests on.
"""
