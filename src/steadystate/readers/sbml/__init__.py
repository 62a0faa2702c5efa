"""SBML of any level to a plain model."""
