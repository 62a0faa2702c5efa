"""The routes for mass action, in logarithms of concentrations."""
