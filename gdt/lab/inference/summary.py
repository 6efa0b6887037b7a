"""A fit in words, and what it says beside the units that were tested."""

from __future__ import annotations

from dataclasses import asdict
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy.optimize import brentq
from scipy.special import ndtri

from gdt.criteria import VOptimality
from gdt.design import stress_in_words
from gdt.display import number, share
from gdt.lab.inference.diagnostics import advice
from gdt.lab.inference.intervals import Interval
from gdt.lab.models.gauge import gauges as gauge
from gdt.lab.readings import Readings
from gdt.likelihood import observed

if TYPE_CHECKING:
    from gdt.lab.inference.result import Fit

_MOST_FACTORS = 8
_UNEQUAL = 1.2  # the ratio of lives from which unequal starts matter


def rows(fit: Fit, life: VOptimality | None, level: float) -> list[tuple[str, str]]:
    """The rows of `Fit.summary`."""
    links, named = fit.process.links, fit.process.coefficients.items()
    labels = {name: "activation energy, eV" for name, link in named if link.name == "arrhenius"}
    shown = [(labels.get(name, name), x) for name, x in fit.intervals(level=level).items()]
    factors = list(fit.acceleration_factors(level=level).items())
    for levels, factor in factors[:: 1 + (len(factors) - 1) // _MOST_FACTORS or 1]:
        shown.append((f"factor at {stress_in_words(levels)}", factor))
    if life:
        name = f"{100 * life.p:g}% life{' in use' * bool(links)}"
        shown.append((name, fit.quantile(**asdict(life), level=level)))
    found = [(name, _in_words(interval, level)) for name, interval in shown]
    if life and (ends := on_file_clock(fit, shown[-1][1].estimate)):
        times = " to ".join(dict.fromkeys(f"{time:.5g}" for time in ends))
        found.append(("that is", f"from each unit's start, and {times} on the file's own clock"))
    if links:
        kinds = " and ".join(link.name for link in links)
        found.append(
            ("in use", f"at {stress_in_words([link.use for link in links])} ({kinds} link)")
        )
    if seen := life and failures(fit, life.threshold):
        as_counted = np.isclose(seen["observed"], seen["failed"] / seen["units"])
        how = "" if as_counted else ", allowing for units that left early"
        counted = f"{seen['failed']:,} of {seen['units']:,} units ({share(seen['observed'])}{how})"
        expected = f"the fit expects {share(seen['fitted'])}"
        found.append(("failed", f"{counted} by time {seen['time']:.6g}; {expected}"))
    found += advice.findings(fit.checks, fit._model, fit.data)
    found += [
        ("log-likelihood", f"{fit.log_likelihood:.2f}"),
        ("increments", f"{fit.increments:,}"),
    ]
    found += gauge.in_a_fit(fit._model, fit.censored)
    return found + [("warning", message) for message in fit._cautions(life)]


def _in_words(interval: Interval, level: float) -> str:
    value, low, high = interval
    if high == np.inf and low in (0, -np.inf):
        return f"not bounded by these readings at {100 * level:g}%; taken as {value:.3g}"
    confidence = f"{100 * level:g}% interval"
    if high == np.inf:
        return f"over {low:.4g} ({confidence}), with no upper limit; taken as {value:.3g}"
    if low == -np.inf:
        return f"under {high:.4g} ({confidence}), with no lower limit; taken as {value:.3g}"
    return f"{value:.5g} ({confidence} {low:.4g} to {high:.4g})"


def on_file_clock(fit: Fit, life: float) -> list[float] | None:
    """A life as the file counts time, for the first and last unit to start; None if the same."""
    origin = np.asarray(getattr(fit.data, "origin", 0))
    return [life + float(origin.min()), life + float(origin.max())] if origin.any() else None


def failures(fit: Fit, threshold: float) -> dict[str, Any] | None:
    """The observed and the fitted share that had failed by the last reading, if any had."""
    if not isinstance(fit.data, Readings):
        return None
    if fit.data.destructive and gauge.noise_of(fit.process):
        return None  # one noisy reading does not show whether a unit had failed
    sample, end = observed(fit.data), fit.data.end
    past = sample.running(fit.data.increments) >= threshold * (1 - 1e-9)
    failed_at = np.minimum.reduceat(np.where(past, end, np.inf), sample.first)
    left_at = np.sort(np.minimum(failed_at, sample.spans.end))
    times, counts = np.unique(failed_at[np.isfinite(failed_at)], return_counts=True)
    if not times.size:
        return None
    at_risk = left_at.size - np.searchsorted(left_at, times)  # Kaplan and Meier's estimate
    alike = sample.stress is None and not sample.destructive  # else each unit has its own chance
    return {
        "time": float(end.max()),
        "units": left_at.size,
        "failed": int(counts.sum()),
        "observed": float(
            1 - np.prod(1 - counts / at_risk) if alike else counts.sum() / left_at.size
        ),
        "fitted": fit.process.share_failed(sample, threshold),
    }


def unequal_starts(fit: Fit, life: VOptimality | None) -> list[str]:
    """A warning, if the units start so far apart that a fixed level gives them unlike lives."""
    if not (life and life.fixed_level and isinstance(fit.data, Readings)):
        return []
    starts, process, noise = fit.data.start, fit.process, gauge.noise_of(fit.process)
    ahead = (starts - starts.mean()) * fit.data.sign
    if fit.data.destructive:
        ahead = noise * ndtri((np.arange(200) + 0.5) / 200)
    elif np.ptp(starts) <= 6 * noise:
        return []
    left = np.maximum(life.threshold - ahead, 1e-6 * life.threshold)
    least, most = (float(process.quantile(x, life.p)) for x in (left.min(), left.max()))
    if most < _UNEQUAL * least:
        return []
    mixed = brentq(lambda t: process.failed_by(t, left).mean() - life.p, least / 2, 2 * most)
    name = f"the {100 * life.p:g}% life"
    if fit.data.destructive and mixed > 0.95 * process.quantile(life.threshold, life.p):
        return []
    if fit.data.destructive:
        return [
            "The life shown is that of units with the common start. If the noise is a real "
            f"difference between units, and not the gauge's error, {name} is {number(mixed, 3)}."
        ]
    return [
        f"The units start from {starts.min():g} to {starts.max():g}, and the life shown is from "
        f"their mean. From their own starts {name} is {number(least, 3)} to {number(most, 3)}, "
        f"and for such a mix of units it is {number(mixed, 3)}."
    ]
