"""Files that give the wear of each interval, and not its running total."""

from __future__ import annotations

import numpy as np

from gdt.lab.readings import headings
from gdt.lab.readings.options import ReadingsError
from gdt.lab.readings.series import Series, merge_repeats

# Amounts of wear scatter about a steady rate, so about half the steps between them go down.
_FEWEST_STEPS = 6  # with fewer, only a heading can tell
_LEAST_DOWN = 0.25  # the share of those steps
_LEAST_SCATTER = 0.08  # the typical step, over the amount; a level's noise is usually less
_MOST_TREND = 0.3  # the correlation of amount per unit of time with time; a total's is near 1


def add_up(series: Series, cells: Series) -> None:
    """Turn each unit's amounts into levels. `cells` still has the missed readings."""
    options = series.options
    if series.side.any():
        cause = f"A limit cannot be added up: {series.places(np.flatnonzero(series.side))}"
        raise ReadingsError(cause, "type a number, or empty that unit's cells from there on.")
    merge_repeats(series)
    first = series.first
    restarted = first & (np.isin(series.unit, series.renewed) | (options.start == "first"))
    series.level[restarted] = 0  # that wear came before the start
    if (early := np.flatnonzero((series.time == 0) & (series.level != 0))).size:
        dated = ", or give an earlier `start_date=`" if series.dated else ""
        raise ReadingsError(
            f"No interval ends at time 0, but there is wear for {series.places(early)}",
            f"make it 0, and give a new unit's level as `start=`{dated}.",
        )
    _warn_of_gaps(series, cells)
    start = 0.0
    if options.start != "first":
        start = options.start = float(options.start or 0)
    amounts = -series.level if series.sign < 0 and series.level.sum() > 0 else series.level
    totals = [np.cumsum(unit) for unit in np.split(amounts, np.flatnonzero(first)[1:])]
    series.level = np.concatenate(totals) + start
    series.notes.append("Each value is taken as the wear since the reading before it.")


def _warn_of_gaps(series: Series, cells: Series) -> None:
    missed = ~cells.taken & (cells.time_cell > 0)
    unit, when = cells.unit[missed], cells.grid.values(cells.time_cell[missed])
    last = np.full(len(series.labels), -np.inf)
    np.maximum.at(last, series.unit, series.when)
    if np.any((series.timeline.zero[unit] < when) & (when < last[unit])):
        series.notes.warn(
            "The value after a missed reading is taken to cover both intervals",
            "if it covers only its own, empty that unit's later cells.",
        )


def offer_increments(series: Series) -> None:
    """Refuse values that look like the wear of each interval, unless they were explained."""
    options = series.options
    if options.layout == "destructive":
        return
    aged = series.time > 0
    follows = aged & np.roll(aged, 1) & ~series.first & (series.time != np.roll(series.time, 1))
    steps = series.steps[follows] * np.sign(series.level.sum())
    named = any(headings.is_per_interval(column.name) for column in series.columns)
    if not (named or _scatter_about_a_rate(series, steps, follows)):
        return
    evidence = "are named like" if named else "go up and down like"
    cause = f"The readings {evidence} the wear in each interval, and not its running total"
    remedy = "if that is what they are, give `increments=True`."
    if options.noise or options.reversals == "drop" or not np.any(steps < 0):
        series.notes.warn(cause, remedy)
    else:
        raise ReadingsError(cause, f'{remedy} If the gauge is noisy, give `noise="estimate"`.')


def _scatter_about_a_rate(series: Series, steps: np.ndarray, follows: np.ndarray) -> bool:
    level, time = series.level * np.sign(series.level.sum()), series.time
    from_zero = series.options.start == 0 or not time.all()
    if steps.size < _FEWEST_STEPS or level.min() < 0 or level[time == 0].any():
        return False
    down = np.mean(steps < 0)
    if down < _LEAST_DOWN or (down > 1 - _LEAST_DOWN and not from_zero):  # or levels that fall
        return False
    if np.median(np.abs(steps)) <= _LEAST_SCATTER * np.median(level[follows]):
        return False
    waits = np.where(series.first, time, np.diff(time, prepend=0))
    aged = waits > 0
    rate, unit = level[aged] / waits[aged], series.unit[aged]
    rate = rate - np.bincount(unit, rate)[unit] / np.bincount(unit)[unit]
    since = time[aged] - time[aged].mean()
    return bool(rate @ since < _MOST_TREND * np.linalg.norm(rate) * np.linalg.norm(since))
