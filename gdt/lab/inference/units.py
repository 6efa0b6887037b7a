"""What a fit says of the units that were tested: how many failed, and where each started."""

from __future__ import annotations

from contextlib import suppress
from typing import Any

import numpy as np
from scipy.optimize import brentq

from gdt.criteria import VOptimality
from gdt.display import number
from gdt.lab.inference.data import observed
from gdt.lab.inference.diagnostics import destructive
from gdt.lab.inference.estimation import Estimation
from gdt.lab.models.gauge import gauges
from gdt.lab.readings import Readings
from gdt.lab.readings.options import listing
from gdt.lab.times import with_unit

_UNEQUAL = 1.2  # the ratio of lives from which unequal starts matter
_NOISE_RANGE = 6  # standard deviations within which noise alone could scatter the starts


def on_file_clock(fit: Estimation, life: float) -> list[float] | None:
    """A life as the file counts time, for the first and last unit to start; None if the same."""
    origin = np.asarray(getattr(fit.data, "origin", 0))
    return [life + float(origin.min()), life + float(origin.max())] if origin.any() else None


def failures(fit: Estimation, threshold: float) -> dict[str, Any] | None:
    """The observed and the fitted share that had failed by the last reading, if any had."""
    if not isinstance(fit.data, Readings):
        return None
    if destructive.hides_failures(fit.data, gauges.noise_of(fit.process)):
        return None
    sample, end = observed(fit.data), fit.data.end
    past = sample.running(fit.data.increments) >= threshold * (1 - 1e-9)
    failed_at = np.minimum.reduceat(np.where(past, end, np.inf), sample.first)
    left_at = np.sort(np.minimum(failed_at, sample.spans.end))
    times, counts = np.unique(failed_at[np.isfinite(failed_at)], return_counts=True)
    if not times.size:
        return None
    at_risk = left_at.size - np.searchsorted(left_at, times)  # Kaplan and Meier's estimate
    alike = sample.one_group  # else each unit has its own chance
    return {
        "time": float(end.max()),
        "units": left_at.size,
        "failed": int(counts.sum()),
        "observed": float(
            1 - np.prod(1 - counts / at_risk) if alike else counts.sum() / left_at.size
        ),
        "fitted": fit.process.stress.share_failed(sample, threshold),
    }


def unequal_starts(fit: Estimation, life: VOptimality | None) -> list[str]:
    """A warning, if the units start so far apart that a fixed level gives them unlike lives."""
    if not (life and life.fixed_level and isinstance(fit.data, Readings)):
        return []
    starts, noise, name = (
        fit.data.on_scale(fit.data.start),
        gauges.noise_of(fit.process),
        f"the {100 * life.p:g}% life",
    )
    if (unseen := destructive.unseen_starts(fit.data, noise)) is not None:
        lives = _lives_from(fit, life, unseen)
        if not lives or lives[2] > 0.95 * fit.process.quantile(life.threshold, life.p):
            return []
        mixed = with_unit(number(lives[2], 3), fit.time_unit)
        return [
            "The life shown is that of units with the common start. If the noise is a real "
            f"difference between units, and not the gauge's error, {name} is {mixed}."
        ]
    if np.ptp(starts) <= _NOISE_RANGE * noise:
        return []
    if not (lives := _lives_from(fit, life, (starts - starts.mean()) * fit.data.sign)):
        return []
    least = number(lives[0], 3)
    most, mixed = (with_unit(number(x, 3), fit.time_unit) for x in lives[1:])
    starts = fit.data.start
    return [
        f"The units start from {starts.min():g} to {starts.max():g}, and the life shown is from "
        f"their mean. From their own starts {name} is {least} to {most}, "
        f"and for such a mix of units it is {mixed}."
    ]


def own_limits(fit: Estimation, life: VOptimality | None) -> list[str]:
    """A warning with the life at each limit, if the file gives units their own."""
    if not (life and isinstance(data := fit.data, Readings)):
        return []
    lives = []
    for limit in data.limits:
        with suppress(ValueError):  # a limit that the readings move away from
            lasts = fit.process.quantile(data.threshold(limit), life.p)
            lives.append(f"{with_unit(number(lasts, 4), fit.time_unit)} at {limit:g}")
    if not lives:
        return []
    lives = lives[:: data.sign]  # the shortest first
    found = f"By the file's own limits, the {100 * life.p:g}% life is {listing(lives)}"
    return [f"One limit serves all units in the life shown. {found}."]


def _lives_from(fit: Estimation, life: VOptimality, ahead: np.ndarray) -> tuple[float, ...]:
    """The least, the most and the mixed life of units with this much wear at first, if unequal."""
    process, left = fit.process, np.maximum(life.threshold - ahead, 1e-6 * life.threshold)
    least, most = (float(process.quantile(x, life.p)) for x in (left.min(), left.max()))
    if most < _UNEQUAL * least:
        return ()
    mixed = brentq(lambda t: process.failed_by(t, left).mean() - life.p, least / 2, 2 * most)
    return least, most, mixed
