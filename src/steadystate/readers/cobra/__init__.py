"""COBRA JSON, YAML and MATLAB files, and `cobra.Model`, to a plain model."""
