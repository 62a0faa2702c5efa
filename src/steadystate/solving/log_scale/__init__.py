"""The route for reversible mass action, in logarithms of concentrations."""
