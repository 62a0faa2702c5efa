"""The route for any model: follow it from its initial values."""
