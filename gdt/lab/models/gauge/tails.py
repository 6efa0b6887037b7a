"""A censored gamma increment: the logarithm of its chance, and the information in it."""

from __future__ import annotations

import numpy as np
from scipy import special

from gdt.incomplete_gamma import probability_below, tail_moments
from gdt.lab.models.special import log_gamma_density
from gdt.special import Values


def censored_information(shape: Values, cut: Values) -> np.ndarray:
    """That on (log shape, log mean) in Y ~ Gamma(shape, 1), if it is censored below the cut."""
    below, gradient, above = tail_moments(shape, cut)
    censored_score = gradient / np.maximum(below, 1e-300)[..., None]
    return above + gradient[..., :, None] * censored_score[..., None, :]


def log_below(shape: np.ndarray, log_ratio: np.ndarray) -> np.ndarray:
    """log P(Z < r) for a gamma increment, where `log_ratio` is log(r / E Z)."""
    log_cut = np.log(shape) + log_ratio
    below = probability_below(shape, np.exp(np.clip(log_cut, -700, 700)))
    far = (below < 1e-280) | (log_cut < -600)
    result = np.log(np.where(far, 1.0, below))
    if far.any():
        # P or its argument underflows, so take the logarithm of Kummer's series term by term.
        k = shape[far]
        series = special.hyp1f1(1.0, k + 1, np.exp(log_cut[far]))
        result[far] = log_gamma_density(k, log_ratio[far]) + np.log(series / k)
    return result


def log_below_slope(shape: np.ndarray, log_ratio: np.ndarray) -> np.ndarray:
    """The derivative of `log_below` in `log_ratio`."""
    return np.exp(log_gamma_density(shape, log_ratio) - log_below(shape, log_ratio))
