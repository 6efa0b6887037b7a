"""Profile-likelihood intervals, for any model's parameters and its life.

A value is inside the interval if the other parameters can bring the log-likelihood to within a
set drop of its maximum. The interval follows the likelihood's skew, stops at a boundary such as a
spread of 0, and is the same on any scale.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import brentq
from scipy.special import erfinv, stdtrit

from gdt.criteria import VOptimality
from gdt.model.maximum import along
from gdt.model.seam import LOG, Model
from gdt.model.special import Values

LIFE = "quantile"
_FURTHEST = 60.0  # a limit further than this from the estimate, on the log scale, is no limit
_JUMP = 0.05  # in the root of the drop: more than a rough search errs by


class Interval(NamedTuple):
    """An estimate and its confidence limits. A limit that the data do not set is 0 or infinite."""

    estimate: float
    low: float
    high: float


def reach(level: float) -> float:
    """Half the width of a normal interval at this level, in standard errors."""
    return math.sqrt(2) * float(erfinv(level))


def finite_limits(interval: Interval) -> list[float | None]:
    """The limits for JSON, which has no infinity."""
    return [limit if math.isfinite(limit) else None for limit in interval[1:]]


def estimates(model: Model, life: VOptimality | None) -> dict[str, Values]:
    """Each parameter's value, and any life's, for one model or a batch."""
    values = dict(zip(model.scales, model.parameters, strict=True))
    return values | ({LIFE: model.quantile(life.threshold, life.p)} if life else {})


def variances(model: Model, covariance: np.ndarray, life: VOptimality | None) -> dict[str, float]:
    """The large-sample variances of `estimates`."""
    found = dict(zip(model.scales, np.diag(covariance).tolist(), strict=True))
    if life:
        gradient = model.quantile_gradient(life.threshold, life.p)
        size = gradient.size  # the life does not depend on the gauge's parameters, which come last
        found[LIFE] = float(gradient @ covariance[:size, :size] @ gradient)
    return found


@dataclass(frozen=True)
class Profile:
    """The likelihood of some runs, which peaks at `points`, and the level of its intervals."""

    family: Model
    data: Any
    points: np.ndarray
    level: float
    life: VOptimality | None

    def floor(self, name: str) -> np.ndarray:
        """The log-likelihood of each run at the limits for this quantity.

        The usual drop, z²/2, is too small in a small test. This one tends to it, and is exact
        for the mean of N normal readings.
        """
        size = np.maximum(self._fits.replicates(self.data, name), 2)
        t = stdtrit(size - 1, (1 - self.level) / 2)
        return self._peak - size / 2 * np.log1p(t * t / (size - 1))

    @cached_property
    def _fits(self) -> Model:
        return self.family.at(self.points)

    @cached_property
    def _peak(self) -> np.ndarray:
        return self._fits.log_likelihood(self.data)

    def _best_at(
        self, name: str, value: float, start: np.ndarray, runs: np.ndarray, axes: Values = None
    ) -> tuple[np.ndarray, np.ndarray]:
        """The highest log-likelihood of these runs with one quantity held, and where it is.

        Given the others' `axes`, each a standard error long, one run is searched along those.
        """
        family, life = self.family, self.life
        index = list(family.scales).index(family.pace if name == LIFE else name)
        held = start[0, index] if name == LIFE else family.scales[name].place(value)

        def height(others: np.ndarray, rows: np.ndarray) -> np.ndarray:
            model = family.at(np.insert(others, index, held, axis=-1))
            if life and name == LIFE:
                model = model.with_quantile(value, life.threshold, life.p)
            return model.log_likelihood(self.data[runs[rows]])

        others = np.delete(start, index, axis=1)
        top = family.search(height, others, 1e-8) if axes is None else along(height, others, axes)
        return top.height, np.insert(top.point, index, held, axis=1)

    def covers(self, truth: Model) -> dict[str, np.ndarray]:
        """For each quantity, which runs' intervals hold its true value."""
        found, at_truth = {}, truth.log_likelihood(self.data)
        for name, value in estimates(truth, self.life).items():
            floor = self.floor(name)
            found[name] = at_truth >= floor  # most do with no parameter moved
            if (runs := np.flatnonzero(~found[name])).size:
                start = np.tile(truth.point(), (runs.size, 1))
                found[name][runs] = self._best_at(name, value, start, runs)[0] >= floor[runs]
        return found

    def _axes(self, name: str, covariance: np.ndarray, gradient: np.ndarray) -> np.ndarray | None:
        """For a likelihood that is slow to compute, a root of the others' covariance given this."""
        if self.family.effort == 1:
            return None
        index = list(self.family.scales).index(self.family.pace if name == LIFE else name)
        tied = covariance @ gradient
        given = covariance - np.outer(tied, tied) / (tied @ gradient)
        variances, turn = np.linalg.eigh(np.delete(np.delete(given, index, 0), index, 1))
        return (turn * np.sqrt(np.clip(variances, 1e-12, 1))).T

    def interval(self, name: str, model: Model, covariance: np.ndarray) -> Interval:
        """The interval in a single run, whose fitted model and covariance say where to look."""
        names, own = list(self.family.scales), list(model.scales)
        # A parameter at its boundary is 0, and has no standard error.
        at, wide = [names.index(x) for x in own], np.diag(np.full(len(names), 0.01))
        wide[np.ix_(at, at)] = covariance / np.outer(model.stretch(), model.stretch())
        estimate, gradient = float(estimates(model, self.life).get(name, 0.0)), np.zeros(len(names))
        scale = LOG if name == LIFE else self.family.scales[name]
        by_ratio, run = scale.positive and not scale.may_be_zero, np.arange(1)
        if self.life and name == LIFE:
            slopes = model.quantile_gradient(self.life.threshold, self.life.p)
            gradient[at[: slopes.size]] = slopes * model.stretch()[: slopes.size]
        else:
            gradient[names.index(name)] = estimate if scale.logged else scale.unit
        gradient /= estimate if by_ratio else 1
        error, axes = (gradient @ wide @ gradient) ** 0.5, self._axes(name, wide, gradient)
        peak, edge = self._peak.item(), (self._peak - self.floor(name)).item() ** 0.5
        if edge == 0:  # the level is so low that the drop is lost in rounding
            return Interval(estimate, estimate, estimate)
        logged = [x.logged and other != name for other, x in self.family.scales.items()]
        furthest = _FURTHEST if by_ratio else 1e6 * error
        vague = (np.diag(wide) > 4) & logged

        def highest(value: float, start: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
            tops = [self._best_at(name, value, start, run, axes)]
            adrift = vague | (logged & (tops[0][1] > self.points + 4))
            if adrift.any():  # the likelihood may be level there, and yet rise further down
                lower = np.where(adrift, self.points - 4 * vague, tops[0][1])
                tops.append(self._best_at(name, value, lower, run, axes))
            return max(tops, key=lambda top: top[0].item())

        def limit(sign: int) -> float:
            tried = {0.0: (-edge, self.points)}

            def value_at(far: float) -> float:
                value = estimate * math.exp(sign * far) if by_ratio else estimate + sign * far
                return max(value, 0.0) if scale.positive else value

            def start_for(far: float) -> np.ndarray:
                near = max(near for near in tried if near < far)
                if axes is None:
                    return tried[near][1]
                if further := [other for other in tried if other > far]:
                    share = (far - near) / (min(further) - near)
                    return (1 - share) * tried[near][1] + share * tried[min(further)][1]
                moved = sign * np.minimum((far - near) / error, 3)
                onward = np.clip(moved * wide @ gradient / error, -1, 1)
                return tried[near][1] + onward + 0.05 * (tried[near][1] == 0)

            def beyond(far: float) -> float:
                """The root of the drop, which is nearly linear, less that at a limit."""
                if far not in tried:
                    height, point = highest(value_at(far), start_for(far))
                    tried[far] = min(max(peak - height.item(), 0), 1e6) ** 0.5 - edge, point
                return tried[far][0]

            near, far = 0.0, min(1.5 * edge * error, scale.unit)
            while True:
                while beyond(far) < 0:
                    level = by_ratio and far > 4 and beyond(far) - beyond(near) < 0.01
                    if value_at(far) == 0 or level or far > furthest:
                        return 0.0 if sign < 0 and scale.positive else sign * math.inf
                    near, far = far, 2 * far
                root = brentq(beyond, near, far, xtol=self.family.accuracy * far)
                inside = max(x for x in tried if beyond(x) <= 0)
                if beyond(inside) > -_JUMP or inside <= 1.01 * near:
                    return value_at(root)
                # The root is only a jump to a search that lost its way. Go on from just before it.
                tried = {x: found for x, found in tried.items() if x <= inside}
                near, far = inside, 1.5 * inside

        return Interval(estimate, limit(-1), limit(1))
