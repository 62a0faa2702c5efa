"""SBML of any level and with submodels, read by libsbml, which also reports its faults."""
