"""Results to files. Nothing here solves anything.

`render.py` chooses among the four folders by format. `reports/` builds on `plots/`, and both build on `tables/`.
"""
