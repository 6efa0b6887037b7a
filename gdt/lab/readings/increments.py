"""From each unit's readings to increments of wear."""

from __future__ import annotations

import warnings

import numpy as np

from gdt.lab.models.sample import Marks
from gdt.lab.readings import headings
from gdt.lab.readings.data import Readings
from gdt.lab.readings.grid import Floats, Ints
from gdt.lab.readings.log_scale import log_increments, require_positive
from gdt.lab.readings.options import (
    DIRECTIONS,
    ReadingsError,
    ReadingsWarning,
    count,
    listing,
    short,
)
from gdt.lab.readings.per_interval import add_up, offer_increments
from gdt.lab.readings.restarts import refuse_burn_in, refuse_replacements
from gdt.lab.readings.reversals import handle_reversals
from gdt.lab.readings.series import DUST, Series, merge_repeats, read_numbers
from gdt.lab.readings.start import set_start, settle_common_start
from gdt.lab.readings.stress import check_steps
from gdt.lab.readings.time_unit import settle_time_unit
from gdt.lab.readings.zeros import check_zeros


def to_readings(cells: Series, noise: float | str | None) -> Readings:
    """Difference the readings, refusing those that a gamma process cannot have made."""
    series = read_numbers(cells)
    table, options = series.table, series.options
    options.noise = noise
    if options.increments:
        add_up(series, cells)
    else:
        offer_increments(series)
        check_zeros(series)
    if options.scale == "log":
        require_positive(series)
    if options.layout == "destructive":
        settle_common_start(series)
    elif not options.increments:
        refuse_replacements(series)
        merge_repeats(series)
    set_start(series)
    refuse_burn_in(series)
    if not (steps := series.steps).any() and not options.allow_no_wear:
        remedy = "give readings of units that wear, or ask only for a bound (--require)."
        raise ReadingsError("No reading changes with time", remedy)
    lean = steps.sum() if options.noise else np.sign(steps).sum() or steps.sum()
    sign = series.sign = series.sign or (1 if lean >= 0 else -1)
    handle_reversals(series)
    _drop_unread_units(series)
    if table.stresses:
        check_steps(series, cells)

    first, later = series.first, np.flatnonzero(~series.first)
    owner, increments = (np.cumsum(first) - 1)[later], sign * series.steps[later] + 0.0
    resolution = shown_resolution(series.level, np.abs(increments))
    if series.raw is not None:
        resolution = shown_resolution(series.raw, np.abs(np.diff(series.raw)))
    elif resolution:
        increments = np.round(increments / resolution) * resolution
    if increments.any() or not options.allow_no_wear:
        _refuse_noise_free(series, owner, increments, resolution)
        _warn_of_false_units(series, owner, increments, resolution)
    if options.scale == "log":
        increments, resolution = log_increments(series, resolution)
    _note_limits(series)
    ties = later[(increments == 0) & (series.side[later] == 0)]
    if ties.size and not options.noise:
        counted = "counted as wear too small for the gauge to show"
        series.notes.append(f"{count(ties.size, 'tie')}, {counted}: {series.places(ties)}.")
    time_unit = settle_time_unit(series)
    readings = Readings(
        labels=tuple(short(series.labels[unit], 200) for unit in series.unit[first]),
        unit=owner,
        begin=series.time[later - 1],
        end=series.time[later],
        increments=increments,
        start=series.level[first],
        direction=DIRECTIONS[sign],
        resolution=resolution,
        understood=(("source", table.grid.form), ("layout", series.layout)),
        notes=tuple(series.notes),
        noise=options.noise,
        stress=series.stress[later] if table.stresses else None,
        stress_names=tuple(table.stresses.values()),
        destructive=options.layout == "destructive",
        unaged=series.unaged,
        start_known=series.start_known,
        time_unit=time_unit,
        scale=options.scale,
        limits=table.limits,
        _timeline=series.timeline._replace(zero=series.timeline.zero[series.unit[first]]),
        _running=series.running,
        _planned=table.schedule or {},
        _marks=Marks(
            series.repeats,
            sign * series.side,
            series.scatter,
            np.ptp(series.level[first]) == 0,
            series.dropped,
            sign * series.unaged_side,
        ),
    )
    for note in series.notes.warned:
        warnings.warn(note, ReadingsWarning, stacklevel=3)
    return readings


def _note_limits(series: Series) -> None:
    limits = np.flatnonzero(series.side)
    starts = limits[series.first[limits]]
    unbounded = starts[(series.side[starts] > 0) | (series.level[starts] <= 0) | (series.sign < 0)]
    if unbounded.size:
        cause = f"The start of unit {series.names(unbounded)} is only a limit"
        raise ReadingsError(cause, "give the level at time 0 with `start=`.")
    if limits.size:
        start = " A start is then between 0 and its limit, and wear is counted from the limit."
        series.notes.append(
            f"{count(limits.size, 'reading')} known only to be below or above a limit: "
            f"{series.places(limits)}.{start if starts.size else ''}"
        )


def _drop_unread_units(series: Series) -> None:
    first = series.first
    alone = first & np.append(first[1:], True)
    if alone.all():
        raise ReadingsError("No unit is left with a reading after its start", "check `direction=`.")
    if alone.any():
        names = series.names(np.flatnonzero(alone))
        report = series.notes.warn if alone.sum() > first.sum() / 2 else series.notes.append
        report(f"Units left out for having no reading after the start: {names}.")
        series.keep(~alone)


def shown_resolution(levels: Floats, increments: Floats) -> float | None:
    """Return the step in which the readings move, or None if they show more than 10 digits.

    Examples
    --------
    >>> shown_resolution(np.array([90.0, 86.6, 78.7]), np.array([3.4, 7.9]))
    0.1
    """
    size = np.abs(levels).max()
    if not (size > 1e-200 and increments.any()):
        return None
    lead = int(np.floor(np.log10(size)))
    for exponent in range(lead, lead - 10, -1):
        scaled = levels / 10.0**exponent
        if np.all(np.abs(scaled - np.round(scaled)) < 1e-5):
            steps = np.round(increments / 10.0**exponent).astype(np.int64)
            # A common factor of a few steps is chance; that of many is the gauge.
            factor = np.gcd.reduce(steps) if np.count_nonzero(steps) >= 12 else 1
            return float(f"{factor}e{exponent}")
    return None


def _refuse_noise_free(series: Series, owner: Ints, increments: Floats, step: float | None) -> None:
    if increments.size < 2 or not increments.any():
        raise ReadingsError("At least two readings after the start, with some wear, are needed.")
    wear, time = series.sign * series.moved[~series.first], series.time[~series.first]
    dust = 100 * DUST * np.abs(series.level).max()
    slack = dust + (step / 2 if step and wear.max() >= 20 * step and wear.size > 5 else 0)
    one_line = np.max((wear - slack) / time) <= np.min((wear + slack) / time)
    pace = np.bincount(owner, wear) / np.bincount(owner, time)
    own_lines = wear.size >= 3 * len(pace) and np.all(np.abs(wear - pace[owner] * time) <= dust)
    if one_line or own_lines:
        raise ReadingsError(
            "The readings are noise-free: every path is a straight line, apart from rounding, so "
            "there is no scatter to estimate alpha from. Give measured, not smoothed, readings."
        )


def _warn_of_false_units(
    series: Series, owner: Ints, increments: Floats, step: float | None
) -> None:
    """Warn of a control, a straight line such as a limit, and the mean of the other units."""
    starts, later = np.flatnonzero(series.first), np.flatnonzero(~series.first)
    remedy = "if that is not a unit under test, leave it out with `select=`."
    labels = [series.labels[unit] for unit in series.unit[starts[:5000]]]
    if 0 < len(controls := list(filter(headings.is_control, labels))) < len(labels):
        series.notes.warn(f"Unit {listing(controls)} is named like a control", remedy)
    lengths = series.time[later] - series.time[later - 1]
    pace = np.bincount(owner, increments) / np.bincount(owner, lengths)
    moment = np.unique(series.time[later], return_inverse=True)[1]
    sharing = np.bincount(moment)
    mean = np.where(sharing > 2, np.bincount(moment, increments) / sharing, np.inf)
    slack = step or 1e-9 * increments.max()
    for expected, what in (
        (pace[owner] * lengths, "lie on a straight line"),
        (mean[moment], "are the mean of the others"),
    ):
        gaps = np.abs(increments - expected)
        close = gaps <= slack
        # The chance that a real unit keeps as close, from how often any increment does.
        chance = close.mean() ** (np.bincount(owner) - 1) * len(pace)
        found = starts[(np.bincount(owner, ~close) == 0) & (chance < 0.01)]
        if found.size and np.median(gaps) > 20 * slack:
            series.notes.warn(f"The readings of unit {series.names(found)} {what}", remedy)
