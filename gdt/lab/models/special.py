"""Small functions that the lab's models share."""

from __future__ import annotations

import math

import numpy as np
from scipy.special import erfinv

from gdt.errors import bad, probability
from gdt.special import Values, stirling_gap

LARGEST_SQUARED = 1e154  # the square of a larger number overflows


def normal_pdf(z: Values) -> Values:
    """The standard normal density."""
    return np.exp(-z * z / 2) / np.sqrt(2 * np.pi)


def half_deviance(x: Values) -> Values:
    """ρ − 1 − log ρ from x = log ρ: half the gamma deviance of a ratio ρ to the mean."""
    return np.expm1(x) - x


def log_gamma_density(shape: Values, x: Values) -> Values:
    """The log density of x = log(Z / E Z), for a gamma variable Z."""
    return stirling_gap(shape) - shape * half_deviance(x)


def z_value(level: float) -> float:
    """Half the width of a normal interval at this level, in standard errors."""
    return math.sqrt(2) * float(erfinv(level))


def on_grid(values: Values, step: float, slack: float = 1e-3) -> bool:
    """Whether each value is a whole number of steps, to within `slack` of a step."""
    return bool(np.abs((values / step + 0.5) % 1 - 0.5).max() < slack)


def one_sided(level: float) -> float:
    """Refuse a confidence at which a lower bound would lie above the estimate."""
    if probability("level", level) <= 0.5:
        raise bad("level", level, "more than 0.5 for a requirement, such as 0.9")
    return level
