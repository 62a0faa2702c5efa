"""`python -m steadystate`."""

from steadystate.cli import run

if __name__ == "__main__":
    run()
