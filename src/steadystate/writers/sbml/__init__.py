"""Models as SBML documents."""
