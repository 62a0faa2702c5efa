"""COBRA JSON, YAML and MATLAB models, and `cobra.Model`, to a plain model. Reading never imports cobra."""
