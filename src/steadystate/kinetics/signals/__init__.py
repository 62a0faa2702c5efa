"""Inputs as functions of time: where they change course, and what becomes of them."""
