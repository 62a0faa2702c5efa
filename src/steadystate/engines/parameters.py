"""The engines' constants."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Parameters:
    """The defaults are those of the paper's experiments."""

    eta: float = 1.2  # The exponent in μ.
    theta: float = 0.95  # The memory of D; 0 makes the method monotone.
    rho: float = 0.5  # Line search: the factor that shortens a step.
    sigma: float = 1e-2  # Line search: the share of the predicted decrease that is asked for.
    lambda0: float = 1e-2
    rho1: float = 2.0  # Trust region: raises λ after a rejected step.
    rho2: float = 0.5  # Trust region: lowers λ after a very good step.
    upsilon1: float = 1e-4  # Trust region: the ratio that accepts a step.
    upsilon2: float = 0.9  # Trust region: the ratio of a very good step.
    mu_min: float = 1e-8
