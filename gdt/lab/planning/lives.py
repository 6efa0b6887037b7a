"""Planning values from two lives, for a test that has no pilot."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy.optimize import brentq
from scipy.special import gammaincinv

from gdt.errors import bad, positive, probability, say
from gdt.lab.models.gamma.lifetime import cut_at
from gdt.lab.models.gamma.process import ExtendedGammaProcess
from gdt.lab.planning.uncertainty import EitherScatter

# The shares of the variance that lie between units, in the cases that a plan is good for. All of
# it would leave a unit no scatter of its own, and so no α.
BETWEEN_UNITS = (0.95, 0.5, 0.0)
# The logarithms of the shape by the first life, from smooth wear down to a few sudden jumps.
_LOG_SHAPES = np.linspace(25, -8, 133)
_CLOSE = 1e-3  # a log ratio of lives; below it, a lack of scatter is why no process has them
_SPREADS = (1e-6, 10.0)  # the range in which the spread that explains all the scatter is sought


class Lives:
    """Two lives that you expect, in place of a pilot. Give it to `plan_test` as the source.

    Two lives fix the scatter, but cannot say whether it is within a unit or between units.
    Without `unit_spread`, a plan is good for both, and states the worse precision.

    Parameters
    ----------
    lives : mapping
        For each of two shares of the units, the time by which it has failed.
    **parts
        The other arguments of `GammaProcess`, such as `power`, `unit_spread` and `acceleration`.
        Under stress, the lives are those in use.

    Examples
    --------
    >>> process = Lives({0.1: 3000, 0.5: 4000}, unit_spread=0.1).process()
    >>> process.lifetime(1).ppf([0.1, 0.5]).round(6).tolist()
    [3000.0, 4000.0]
    """

    def __init__(self, lives: Mapping[float, float], **parts: Any) -> None:
        if not isinstance(lives, Mapping) or len(lives) != 2:
            fault = "Give `life` for two different shares of the units"
            raise ValueError(say(f"{fault}, such as the 10% life and the 50% life."))
        if typed := parts.keys() & {"alpha", "gamma"}:
            raise ValueError(say(f"The lives stand in for `{min(typed)}`; leave it out."))
        pairs = sorted((probability("life", p), positive("life", t)) for p, t in lives.items())
        (self._shares, self._times), self._parts = zip(*pairs, strict=True), parts
        if self._times[0] >= self._times[1]:
            first, second = (f"the {100 * p:g}% life of {t:g}" for p, t in pairs)
            remedy = "Give each `life` for the share that has failed, not the share that survives"
            raise ValueError(say(f"Here {first} is no shorter than {second}. {remedy}."))
        self._form = ExtendedGammaProcess(alpha=1, gamma=0, **parts)
        self._log_ratio = (self._form.power or 1) * math.log(self._times[1] / self._times[0])

    def __repr__(self) -> str:
        lives = dict(zip(self._shares, self._times, strict=True))
        return f"Lives({lives}{''.join(f', {k}={x!r}' for k, x in self._parts.items())})"

    def process(self, threshold: float = 1.0) -> ExtendedGammaProcess:
        """Return a process with exactly these lives, when a unit fails at a wear of `threshold`.

        Without `unit_spread`, it is the one whose scatter is nearly all between units.
        """
        return self._form.but(**self._cases(threshold)[0])

    def uncertainty(self, threshold: float, ranges: Any) -> Any:
        """What a plan must allow for: any `ranges`, and the source of scatter if that is open.

        :meta private:
        """
        if self._form.unit_spread is not None:
            return ranges
        return EitherScatter(cases=self._cases(threshold), ranges=ranges)

    def _cases(self, threshold: float) -> tuple[dict[str, Any], ...]:
        """The values of α, γ and the spread that give these lives, in each case."""
        threshold, given = positive("threshold", threshold), self._form.unit_spread
        most = self._whole_spread()
        spreads = [given] if given is not None else [most * x**0.5 or None for x in BETWEEN_UNITS]
        cases = tuple(filter(None, (self._solved(threshold, x) for x in spreads)))
        if len(cases) == len(spreads):
            return cases
        if given and 0 < most * BETWEEN_UNITS[0] < given:
            wanted = f"less than {most:.3g}, which alone would scatter these lives, or leave it out"
            raise bad("unit_spread", given, wanted)
        if self._log_ratio < _CLOSE:
            raise ValueError(
                say("These lives are too close to show any scatter; check each `life`.")
            )
        fault = "These lives are too far apart for wear at this pace; check each `life`"
        raise ValueError(
            say(f"{fault}. If wear slows with time, give a lower `power`, such as 0.5.")
        )

    def _whole_spread(self) -> float:
        """The spread that gives these lives to perfectly smooth paths, whose life goes as W."""

        def excess(log_spread: float) -> float:
            low, high = gammaincinv(math.exp(-2 * log_spread), self._shares)
            return math.log(high / low) - self._log_ratio if low else 1.0

        low, high = np.log(_SPREADS)
        if excess(low) > 0 or excess(high) < 0:
            return 0.0
        return math.exp(brentq(excess, low, high))

    @np.errstate(all="ignore")
    def _solved(self, threshold: float, spread: float | None) -> dict[str, Any] | None:
        """Each life implies a rate for a given α. The α that is sought makes the two agree."""

        def gap(log_shape: Any) -> Any:
            early = cut_at(np.exp(log_shape), self._shares[0], spread or None)
            late = cut_at(np.exp(log_shape + self._log_ratio), self._shares[1], spread or None)
            return np.log(late / early)

        gaps = gap(_LOG_SHAPES)
        usable = np.abs(gaps) < 100  # further out, a rate has underflowed
        crossings = np.flatnonzero((gaps[:-1] * gaps[1:] <= 0) & usable[:-1] & usable[1:])
        if not crossings.size:
            return None
        shape = math.exp(brentq(gap, *_LOG_SHAPES[crossings[0] :][:2], xtol=1e-14))
        alpha = shape / float(self._form.clock(self._times[0]))
        rate = float(cut_at(shape, self._shares[0], spread or None)) / threshold
        return {"alpha": alpha, "gamma": math.log(alpha / rate), "unit_spread": spread}
