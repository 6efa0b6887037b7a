"""What the readings show with no model, and whether the fit agrees with that."""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy.special import bdtr, bdtrc, stdtrit

from gdt.criteria import VOptimality
from gdt.display import number, share
from gdt.errors import say
from gdt.lab.inference.diagnostics.checks import WARN_BELOW
from gdt.lab.inference.estimation import Estimation
from gdt.lab.inference.trust import Fault, concern
from gdt.lab.inspection import inspection
from gdt.lab.models import stress
from gdt.lab.models.gauge.gauges import noise_of
from gdt.lab.readings import Readings
from gdt.lab.readings.options import short
from gdt.lab.times import with_unit

# A few units can never make a wait very improbable. So a long one counts on weaker evidence.
_LONG_WAIT, _UNLIKELY_WAIT = 2.0, 0.2  # in lives; and its chance under the fit
_EARLY = 1.2  # the life over the first crossing, from which an improbable one matters
_SHARE_GAP = 0.2  # the same, for the gap between the observed and the fitted share failed
_START_GAP = 0.01  # the same, for the fitted start, as a share of the wear to failure
_STAY = 3  # readings past the threshold, or all that are left; fewer may be noise or a slip
_NEARLY_ALL = 0.8  # of a unit's wear


def crossings(data: Readings, threshold: float) -> np.ndarray:
    """When each unit first passed the threshold and stayed there a while; infinity if it did not.

    The time is on a line between two readings. That of a broken unit is its age.
    """
    sample = data.sample
    wear = sample.running(data.increments)
    past = wear >= threshold * (1 - 1e-9)
    rows, last = np.arange(past.size), np.append(sample.first[1:], past.size) - 1
    stays = np.all([past[np.minimum(rows + k, last[sample.unit])] for k in range(_STAY)], axis=0)
    first = np.minimum.reduceat(np.where(stays, rows, rows.size), sample.first)
    at = first[first < rows.size]
    beyond = (wear[at] - threshold) / data.increments[at] if inspection(data).has_path else 0.0
    times = np.full(last.size, np.inf)
    times[first < rows.size] = data.end[at] - beyond * (data.end - data.begin)[at]
    return times


def seen(data: Any, threshold: float) -> dict[str, Any] | None:
    """The crossings, and the unit that crossed first or else wore most. None for sums."""
    if not isinstance(data, Readings):
        return None
    times, wear = crossings(data, threshold), data.sample.by_unit(data.increments)
    crossed = int(np.isfinite(times).sum())
    unit = int(times.argmin() if crossed else wear.argmax())
    return {
        "units": times.size,
        "crossed": crossed,
        "unit": data.labels[data.unit[data.sample.first[unit]]],
        "time": float(times[unit] if crossed else data.sample.spans.end[unit]),
        "share_of_threshold": 1.0 if crossed else float(wear[unit] / threshold),
    }


def in_words(data: Readings, threshold: float) -> str:
    """What `seen` finds."""
    found = seen(data, threshold)
    assert found is not None
    unit, time = f"unit {short(found['unit'])}", number(found["time"], 3)
    time = with_unit(time, data.time_unit) if data.time_unit else f"time {time}"
    tested = "" if data.stress is None else " under stress"
    if not found["crossed"]:
        way = f"was {share(found['share_of_threshold'])} of the way there at {time}"
        return f"no unit reached the threshold{tested}; the most worn, {unit}, {way}"
    counted = f"{found['crossed']:,} of {found['units']:,} units crossed the threshold{tested}"
    return f"{counted}; the first, {unit}, {inspection(data).crossed} {time}"


def contradictions(fit: Estimation, data: Readings, life: VOptimality, time: float) -> list[str]:
    """A warning, if units failed much sooner or later than the fit has it. Its life is `time`."""
    times = crossings(data, life.threshold)
    if not (fault := _on_first(fit, data, life, times, time) or _on_share(fit, data, life, times)):
        return []
    said = f"The fitted {100 * life.p:g}% life is {with_unit(time, data.time_unit)}"
    message = (
        f"{said}, but {in_words(data, life.threshold)}. {fault} Believe the readings: plot them, "
        "and look for a jump, a bend or a unit that the model does not follow."
    )
    return [concern(Fault.CONTRADICTED, message)]


def _either_side(fit: Estimation, life: VOptimality) -> tuple[float, float]:
    """The least and the most true wear that a reading at the threshold may well stand for."""
    error = noise_of(fit.process)
    return max(life.threshold - error, life.threshold / 2), life.threshold + error


def _on_first(
    fit: Estimation, data: Readings, life: VOptimality, times: np.ndarray, time: float
) -> str | None:
    """Test the time of the first crossing, or the wait without one."""
    if not data.sample.one_group:
        return None
    first = min(times.min(), data.end.max())
    least, most = _either_side(fit, life)

    def none_by(moment: float, threshold: float) -> float:
        ages = np.minimum(moment, data.sample.spans.end)
        return float(np.prod(1 - fit.process.failed_by(ages, threshold)))

    if first > _LONG_WAIT * time and none_by(first, most) < _UNLIKELY_WAIT:
        return "The fit has units failing long before any did."
    if np.isfinite(times.min()) and time > _EARLY * first:
        later = data.end[(data.sample.unit == times.argmin()) & (data.end >= first * (1 - 1e-6))]
        # The crossing may lie anywhere up to the next reading. One that lasted was not noise.
        if 1 - none_by(later[0], life.threshold if later.size >= _STAY else least) < WARN_BELOW:
            return "The fit all but rules out so early a failure."
    return None


def _on_share(fit: Estimation, data: Readings, life: VOptimality, times: np.ndarray) -> str | None:
    """Test the count of units that had crossed by their last reading."""
    crossed, units = int(np.isfinite(times).sum()), times.size
    most, least = (_share_failed(fit, data, threshold) for threshold in _either_side(fit, life))
    too_few = crossed / units < least - _SHARE_GAP and bdtr(crossed, units, least) < WARN_BELOW / 2
    too_many = (
        crossed / units > most + _SHARE_GAP and bdtrc(crossed - 1, units, most) < WARN_BELOW / 2
    )
    if too_few or too_many:
        expected = share(_share_failed(fit, data, life.threshold))
        return f"The fit expects {expected} of them to have crossed by the end."
    return None


def _share_failed(fit: Estimation, data: Readings, threshold: float) -> float:
    if data.sample.one_group:  # some units may have left early
        return float(np.mean(fit.process.failed_by(data.sample.spans.end, threshold)))
    return float(fit.process.stress.share_failed(data.sample, threshold))


def wrong_start(fit: Estimation, data: Readings, life: VOptimality) -> list[str]:
    """A warning, if the fitted start is not that of the units which were measured new."""
    if not fit.process.start_unknown or (new := data.on_scale(data.unaged)).size < 2:
        return []
    start, mean = fit.process.start, float(new.mean())
    margin = stdtrit(new.size - 1, 0.975) * new.std(ddof=1) / new.size**0.5
    if abs(start - mean) <= max(margin, _START_GAP * life.threshold):
        return []
    level = start + data.sign * life.threshold
    start, mean, level = (float(data.off_scale(x)) for x in (start, mean, level))
    fault = f"The fitted start is {start:.4g}, but the {new.size} new units averaged {mean:.4g}"
    if not isinstance(limit := data.limit_behind(life.threshold), str):
        return [concern(Fault.MISFIT, f"{fault}, so the fitted path misses the early wear.")]
    measured = f"{level * mean / start:.4g}"
    message = say(
        "{}. So {} of the start is taken as {}, and not {}. If the limit is a share of the new "
        'units\' level, give `fails_at="{}"`.',
        *(fault, limit, f"{level:.4g}", measured, measured),
    )
    return [concern(Fault.WRONG_START, message)]


def abrupt_wear(data: Readings) -> list[str]:
    """A warning, if most units have nearly all their wear in their first or last interval."""
    sample = data.sample
    wear, last = sample.by_unit(data.increments), np.append(sample.first[1:], data.end.size) - 1
    judged = (last - sample.first >= 2) & (wear > 0)
    if stress.steps(sample) or not judged.any():
        return []
    for which, at in (("last", last), ("first", sample.first)):
        count = np.sum(judged & (data.increments[at] > _NEARLY_ALL * wear))
        # Wear that comes in one jump falls in an interval with a chance of its share of the time.
        chance = np.mean(((data.end - data.begin)[at] / data.end[last])[judged])
        rare = bdtrc(count - 1, judged.sum(), chance) < WARN_BELOW / 10
        if count > judged.sum() / 2 and chance < _NEARLY_ALL / 2 and rare:
            return [concern(Fault.ABRUPT, _abrupt(data, which, at[judged], wear[judged].sum()))]
    return []


def _abrupt(data: Readings, which: str, at: np.ndarray, wear: float) -> str:
    part = share(min(data.increments[at].sum() / wear, 1))
    fault = f"Nearly all the wear ({part}) is in the {which} interval"
    if which == "last":
        return (
            f"{fault}, and no model here fits that. Look for a change in the test or the gauge; "
            "if the wear really begins so late, go on reading the units."
        )
    remedy = 'If the units were bedding in, give `start_time="{}"`, and the wear left to failure.'
    return say("{}. " + remedy, fault, data.as_typed(data.unit[at[0]], data.end[at[0]]))
