"""Results to files: tables, JSON, SBML, matrices, plots and reports. Nothing here solves anything."""
