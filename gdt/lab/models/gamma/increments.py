"""Gamma increments of shape k and mean μ, for many runs at once."""

from __future__ import annotations

import numpy as np

from gdt.lab.models.gamma.sufficient import Statistics
from gdt.lab.models.special import half_deviance
from gdt.special import Values, log_minus_digamma, q, stirling_gap

LARGEST_SHAPE = 1e13  # past this, the scatter of increments is that of floating point


def log_density(stats: Statistics, shape: Values, log_mean: Values) -> Values:
    """Σ [k log(k/μ) − log Γ(k) + (k − 1) log z − kz/μ] over an interval's measured increments."""
    off = np.where(stats.count > 0, stats.log_mean - log_mean, 0.0)
    deviance = shape * (stats.scatter + stats.count * half_deviance(off))
    return stats.count * (stirling_gap(shape) - stats.log_mean) + stats.scatter - deviance


def information(shape: Values) -> tuple[Values, Values, Values]:
    """An increment's information on log k, on the two together, and on log μ."""
    return q(shape), 0 * shape, shape


@np.errstate(all="ignore")
def estimate(stats: Statistics) -> np.ndarray:
    """The maximum-likelihood (log α, γ) of each run; NaN where the increments have no scatter.

    e^γ is all the wear over all the time. α is where the mean of log k − ψ(k), weighted by
    time, equals the mean deviance.
    """
    step, count = stats.end - stats.begin, stats.count
    time = (count @ step)[:, None]
    peak = stats.log_mean.max(axis=1, keepdims=True)
    gamma = peak + np.log((count * np.exp(stats.log_mean - peak)).sum(1, keepdims=True) / time)
    weight, off = count * step / time, stats.log_mean - gamma - np.log(step)
    deviance = ((stats.scatter + count * half_deviance(off)) @ step)[:, None] / time
    alpha = count.sum(axis=1, keepdims=True) / (2 * deviance * time)
    exists = (alpha > 1e-250) & (alpha * step.min() < LARGEST_SHAPE)
    alpha, deviance = np.where(exists, alpha, 1.0), np.where(exists, deviance, 1.0)
    weight = np.where(exists, weight, 1 / step.size)
    # k(log k − ψ(k)) lies between 1/2 and 1, so on log scales the equation is almost linear,
    # and Newton's method takes three or four steps.
    for _ in range(100):
        shape = alpha * step
        value = (weight * log_minus_digamma(shape)).sum(axis=1, keepdims=True)
        slope = (weight * q(shape) / shape).sum(axis=1, keepdims=True)
        change = np.log(value / deviance) * value / slope
        alpha = alpha * np.exp(change)
        if np.abs(change).max() < 1e-6:
            break
    return np.where(exists, np.hstack([np.log(alpha), gamma]), np.nan)
