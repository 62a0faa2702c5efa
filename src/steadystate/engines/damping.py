"""The rules for μ, from the iteration k, ‖h‖, ‖g‖ and η."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

Damping: TypeAlias = Callable[[int, float, float, float], float]


def adaptive(k: int, norm_h: float, norm_g: float, eta: float) -> float:
    xi = 0.95 if 0.95**k > 1e-2 else max(0.95**k, 1e-10)
    return float(xi * np.power(norm_h, eta) + (1 - xi) * np.power(norm_g, eta))


def yamashita_fukushima(k: int, norm_h: float, norm_g: float, eta: float) -> float:
    return norm_h * norm_h


def fan_yuan(k: int, norm_h: float, norm_g: float, eta: float) -> float:
    return norm_h


def gradient_norm(k: int, norm_h: float, norm_g: float, eta: float) -> float:
    return norm_g
