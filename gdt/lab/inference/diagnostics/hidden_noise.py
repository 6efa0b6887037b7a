"""A quick sign of a noisy gauge, in readings that never go back."""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy.special import ndtr, ndtri

from gdt.lab.inference.diagnostics.anderson import probabilities
from gdt.lab.models.sample import Sample


def p_value(model: Any, sample: Any) -> float:
    """That of the score test for noise, with the increments taken as normal and α as estimated.

    Noise adds the same variance to every increment, which shows most in the smallest. It also
    makes a large increment follow a small one.
    """
    if not isinstance(sample, Sample) or not (same := np.diff(sample.unit) == 0).any():
        return 1.0
    scores = ndtri(np.clip(probabilities(model, sample)[0], 1e-6, 1 - 1e-6))
    shape, log_mean = model.shape_and_log_mean(sample)
    weights = np.sqrt(shape) * np.exp(log_mean.min() - log_mean)  # over each one's deviation
    alone, paired = weights**2 - np.mean(weights**2), weights[1:] * weights[:-1] * same
    score = alone @ (scores**2 - 1) - paired @ (scores[1:] * scores[:-1])
    return float(ndtr(-score / np.sqrt(2 * alone @ alone + paired @ paired)))
