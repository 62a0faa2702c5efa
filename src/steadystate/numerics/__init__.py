"""Exact elimination, sparse factorisations, eigenvalues and path following. No biology."""
