"""Three stiff integrators behind the one interface of `interface.py`. `choice.py` says which serves a model."""
