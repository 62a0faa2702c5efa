"""All steady states of a model: at its own values, and along a parameter."""
