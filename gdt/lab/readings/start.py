"""Each unit's level at time 0, or the common one of units that are each read once."""

from __future__ import annotations

import numpy as np

from gdt.lab.readings.options import ReadingsError, count
from gdt.lab.readings.series import Series

_IF_SCALED = 'if the readings are scaled to the first of them, give `start="first"`.'


def set_start(series: Series) -> None:
    """Give every unit a reading at time 0."""
    first, options = series.first, series.options
    if first.all() and series.repeats.max() == 1 and options.layout != "destructive":
        once, advice = "Each unit is read once", 'give `layout="destructive"`'
        if isinstance(options.start, str) or (
            options.start is None and len(np.unique(series.level[series.time == 0])) > 1
        ):
            raise ReadingsError(once, f"{advice}, or add the units' other readings.")
        series.notes.warn(once, f"if that destroys it, {advice}, so that plans allow for it.")
    if options.start == "estimate":
        raise ReadingsError(
            "A common start is estimated only in a destructive test",
            'give `layout="destructive"` if each row is a different unit, or a level as `start=`.',
        )
    if options.start == "first":
        series.start_timelines(first)
        series.notes.append("Each unit's first reading is its start, and its time 0.")
        return
    at_zero = series.time == 0
    lacking = np.flatnonzero(first & ~at_zero)
    start: float | None = None
    if options.start is not None:
        start = float(options.start)
        if _scaled(series) and start == series.level[0]:
            series.notes.warn("No unit has worn by its first reading", _IF_SCALED)
        differs = at_zero & ((series.level != start) | (series.side != 0))
        if lacking.size == 0 and differs.any():
            note = f"The given start, {start:g}, replaces the file's readings at time 0."
            series.notes.warn(note)
            series.level[at_zero], series.side[at_zero], series.repeats[at_zero] = start, 0, 0
    elif lacking.size:
        who = f" for unit {series.names(lacking)}" if at_zero.any() else ""
        cause = f"There is no reading at time 0{who}"
        if (start := _evident_start(series)) is None:
            raise ReadingsError(cause, _ask_for_start(series))
        cause += f", so the start is taken as {start:g}"
        series.notes.warn(cause, "if it is not, give `start=`.")
    if lacking.size:
        series.keep(np.insert(np.arange(len(first)), lacking, lacking))
        added = lacking + np.arange(lacking.size)
        series.when[added], series.level[added] = series.timeline.zero[series.unit[added]], start
        series.side[added] = series.repeats[added] = 0


def _scaled(series: Series) -> bool:
    """Say whether the units' first readings, after time 0, are all 1 or all 100 or the like."""
    first, levels = series.first, series.level[series.first]
    alike = levels.size > 2 and levels[0] != 0 and np.ptp(levels) == 0
    return bool(alike and series.time.all() and not (first.all() or series.side[first].any()))


def _evident_start(series: Series) -> float | None:
    """Return the start that other units share, or 0 if the readings point back to it."""
    first, known = series.first, np.unique(series.level[series.time == 0])
    if known.size == 1:
        return float(known[0])
    if known.size == 0 and np.ptp(series.time) > 0 and series.options.scale != "log":
        centred = series.time - series.time.mean()
        pace = centred @ series.level / (centred @ centred)
        early = series.level[first].sum() / series.time[first].sum()
        # Calendar years and an hour meter's counts begin long after 0, with little or no wear.
        least = 0.25 if series.time.min() > np.ptp(series.time) else 0
        zeroed = first.sum() > 2 and np.array_equal(series.level == 0, first)
        away = pace and np.all(series.level[first] * pace >= 0)
        if away and least <= early / pace <= 2 and not zeroed:
            return 0.0
    return None


def _ask_for_start(series: Series) -> str:
    if series.first.all() and not np.ptp(series.time):
        return _ask_new(series)
    if series.first.all():
        layout = "" if series.options.layout == "destructive" else '`layout="destructive"` and '
        return f'give {layout}`start="estimate"`, or the level of a new unit as `start=`.'
    level = "the level then with `start=` (0 for a change from new)"
    if _scaled(series):
        return f"{_IF_SCALED} Otherwise give {level}."
    return f'give {level}, or `start="first"` to begin at each unit\'s first reading.'


def _ask_new(series: Series) -> str:
    ask = "give the level of a new unit as `start=`"
    if np.ptp(series.time):
        return f'{ask}, or `start="estimate"`.'
    return f"{ask}, or add readings of new units at time 0. Readings at one time cannot show it."


def settle_common_start(series: Series) -> None:
    """Set the units broken at time 0 apart, and settle the start, the direction and the noise."""
    options = series.options
    zero, start, noise = series.time == 0, options.start, options.noise
    if start == "first":
        cause = "A unit that is read once has no first reading to start from"
        raise ReadingsError(cause, _ask_new(series))
    if zero.all():
        raise ReadingsError("Every unit is read at time 0; add the readings of aged units.")
    unaged, sides = series.level[zero], series.side[zero]
    if start is None and unaged.size:
        start = "estimate" if noise or np.ptp(unaged) or sides.any() else float(unaged[0])
    guess, error = _intercept(series)
    way = np.sign(series.time @ (series.level - guess))
    if start == "estimate":
        if np.isnan(guess) or noise == 0:
            cause = "Without noise" if noise == 0 else "From readings at one time"
            raise ReadingsError(f"{cause}, the start cannot be estimated", "give it as `start=`.")
        start, noise = float(unaged.mean()) if unaged.size else guess, noise or "estimate"
        series.start_known, series.raw = False, series.level
        series.sign = series.sign or (1 if way >= 0 else -1)
    elif start is not None and not series.sign:
        beyond = way * (series.time @ (series.level - float(start))) < 0
        # From times that are nearly one, the lines are too vague to contradict anything.
        clear = error < abs(series.level.mean() - float(start))
        if beyond and clear and abs(guess - float(start)) > 3 * error:
            raise ReadingsError(
                f"The readings {'rise' if way > 0 else 'fall'} with time, from about {guess:.3g}, "
                f"so they cannot have started at {start:g}",
                _ask_new(series),
            )
    if unaged.size and (noise or options.start is None):
        if noise:
            series.unaged, series.unaged_side = unaged, sides
        shows = "show the start and the scatter" if noise else f"give the start, {start:g}"
        series.notes.append(f"Readings of {count(unaged.size, 'unit')} at time 0 {shows}.")
        series.keep(~zero)
    options.start, options.noise = start, noise


def _intercept(series: Series) -> tuple[float, float]:
    """Return where straight lines, one for each stress, meet at time 0, and its standard error."""
    time, level = series.time, series.level
    lines = [np.zeros(len(time), dtype=np.intp)]  # one line for all, if nothing else will do
    if series.stress.size:
        settings = np.where(time[:, None] > 0, series.stress, np.inf)
        lines.insert(0, np.unique(settings, axis=0, return_inverse=True)[1].ravel())
    for line in lines:
        squares = np.bincount(line, time**2)[line].clip(min=1e-300)
        ones, rest = (y - time * np.bincount(line, time * y)[line] / squares for y in (1, level))
        if (weight := ones @ ones) > 1e-9:
            start, spare = ones @ rest / weight, len(time) - line.max() - 2
            # Lines that wear faster scatter more, so go by the worst.
            misses = np.bincount(line, (rest - start * ones) ** 2)
            worst = np.max(misses / np.maximum(np.bincount(line) - 1, 1))
            variance = max(misses.sum() / spare, worst) if spare > 1 else np.inf
            return float(start), float(np.sqrt(variance / weight))
    return np.nan, np.inf
