"""The average over a unit's own rate factor W, where a gauge blurs the wear that would show it.

Each term of the average is a run of the filter, so there must be few. They are placed by a gamma
law that is close to what the unit's readings say of W.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.polynomial.hermite_e import hermegauss
from scipy.special import log_ndtr

from gdt.model.special import Values, excess, stirling_gap


class Law(NamedTuple):
    """A gamma law for W. Wear is in units of 1/rate, and `blur` is the gauge's variance in it."""

    shape: Values
    mean: Values

    def given_total(self, shape: Values, wear: Values, blur: Values) -> Law:
        """This law, of mean 1, once wear with this shape has been read."""
        # The gauge lowers the worth of a total. By how much depends on W, so look for both at once.
        mean = (self.shape + shape) / (self.shape + np.sqrt(wear**2 + blur * (shape > 0)))
        for _ in range(3):
            worth = shape / (shape + blur * mean**2 + 1e-300)
            known = self.shape + np.fmax(worth * shape, 0)  # a run whose search has failed is NaN
            mean = known / (self.shape + worth * wear)
        return Law(known, mean)

    def given_limit(self, shape: Values, limit: Values, blur: Values, side: np.ndarray) -> Law:
        """This law, once further wear was found over or under a limit; as it is where `side` is 0.

        It has the moments of log W, if that and the logarithm of the wear were normal.
        """
        limit = np.sqrt(limit**2 + blur)
        width = np.sqrt(1 / self.shape + np.log1p(1 / shape) + blur / limit**2)
        score = side * np.log(shape / self.mean / limit) / width
        pull = np.where(
            side == 0, 0, np.exp(-(score**2) / 2 - log_ndtr(score)) / np.sqrt(2 * np.pi)
        )
        move = pull / (self.shape * width)
        narrower = 1 - np.clip(move * (pull + score) / width, 0, 0.999)
        return Law(self.shape / narrower, self.mean * np.exp(-side * move))

    def rule(self, size: int, prior: Values) -> tuple[Values, Values]:
        """Values of W, and their log weights in a mean over Gamma(prior, prior), on a new axis."""
        nodes, weights = hermegauss(size)
        shape, prior = self.shape[..., None], np.asarray(prior)[..., None]
        steps = nodes / np.sqrt(shape)
        logs, log_weights = np.log(self.mean)[..., None] + steps, np.log(weights) + nodes**2 / 2
        # The rule is scaled to be exact for this law, so a search can do with few nodes.
        own = log_weights + stirling_gap(shape) - shape * excess(steps)
        whole = np.logaddexp.reduce(own, axis=-1, keepdims=True)
        return np.exp(logs), log_weights + stirling_gap(prior) - prior * excess(logs) - whole
