"""The faults of an SBML file that would change its equations, including those that libsbml passes over."""
