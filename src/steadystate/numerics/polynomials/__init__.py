"""All real zeros of a system of polynomials, in exact arithmetic. `zeros.py` has the argument."""
