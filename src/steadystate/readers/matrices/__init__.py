"""MATLAB and NumPy files: a COBRA model, or a mass-action network given by the matrices F and R."""
