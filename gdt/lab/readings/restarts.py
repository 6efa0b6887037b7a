"""Paths that begin again: after a burn-in, or where a part is replaced."""

from __future__ import annotations

import numpy as np
from scipy.special import stdtr

from gdt.lab.readings.cells import fold
from gdt.lab.readings.grid import Floats, Ints
from gdt.lab.readings.options import ReadingsError, count, listing, short
from gdt.lab.readings.series import Series, on_timeline


def restart(series: Series) -> None:
    """Leave out the cells before `start_time`, and begin a new unit at each of `replaced_at`."""
    grid, options, dated = series.grid, series.options, series.dated
    series.when = grid.values(series.time_cell)
    if options.start_time is not None:
        early = series.when < on_timeline("start_time", options.start_time, dated)
        if not np.any(series.taken & ~early):
            raise ReadingsError("There is no reading so late", "give an earlier `start_time=`.")
        left_out = count(int(np.sum(early & series.taken)), "reading")
        series.notes.append(f"Left out {left_out} before {short(options.start_time)}.")
        series.keep(~early)
    moments, taken = series.when, series.taken
    events = [item.rpartition("=") for item in options.replaced_at if fold(item) != "none"]
    owner, names = series.unit.copy(), list(series.labels)
    times = [(on_timeline("replaced_at", when, dated), name) for name, _, when in events]
    for time, name in sorted(set(times)):
        before = len(series.labels)
        for unit in [n for n, label in enumerate(names) if fold(name) in ("", fold(label))]:
            later = np.flatnonzero((owner == unit) & (moments >= time))
            if not (read := later[taken[later]]).size:
                continue
            # Of two readings at the time of the change, the first is the old part's.
            then = read[moments[read] == moments[read].min()]
            later = np.setdiff1d(later, then[:-1] if len(then) == 2 else [])
            series.unit[later] = len(series.labels)
            series.renewed.append(len(series.labels))
            typed = grid.name(series.time_cell[then[0]]).removesuffix(" 00:00:00")
            series.labels.append(f"{names[unit]} (from {typed})")
        if len(series.labels) == before:
            who = f'unit "{short(name)}" has no' if name else "no unit has a"
            raise ReadingsError(
                f"After the replacement, {who} reading",
                "give `replaced_at=` a time in the file, or a unit and a time as {}=500.",
                short(names[0]),
            )
    if series.renewed:
        new = listing([series.labels[unit] for unit in series.renewed])
        series.notes.append(f"New parts are new units, each from its first reading: {new}.")


def refuse_replacements(series: Series) -> None:
    """Refuse paths that wear, jump back to about their start, and go on from there."""
    first, steps, options = series.first, series.steps, series.options
    sign = series.sign or np.sign(np.sign(steps).sum())
    wear = sign * series.moved
    earlier, before, after = np.roll(wear, 2), np.roll(wear, 1), np.roll(wear, -1)
    jumps = ~(first | np.roll(first, 1)) & (series.side == 0)
    jumps &= (-1.4 * before < wear) & (wear < 0.4 * before)
    jumps &= earlier > np.maximum(wear, 0.3 * before)  # or the reading before was the slip
    # A slip is over by the next reading. With no next one, other units must jump at the same time.
    times, counts = np.unique(series.when[jumps], return_counts=True)
    together = np.isin(series.when, times[counts > 1])
    jumps &= np.where(np.roll(first, -1), together, after - wear < 0.75 * (before - wear))
    others = sign * steps[~first & ~jumps]
    if not jumps.any() or others.size < 4 or "none" in map(fold, options.replaced_at):
        return
    # The jump must stand out from whatever noise the other steps show.
    least = others.std() * (5 + 20 / others.size) - others.mean()
    if others.size >= 10 and others.min() >= 0:
        least = min(least, 2 * others.mean())
    if not (found := np.flatnonzero(jumps & (np.abs(steps) > least))).size:
        return
    times, jumped = np.unique(series.when[found]), series.changes(found)
    events = [series.timeline.text(time, typed=False) for time in times]
    if found.size < times.size * first.sum():
        names = [short(series.labels[unit], 200) for unit in series.unit[found[:20]]]
        when = [series.timeline.text(time, typed=False) for time in series.when[found[:20]]]
        events = [f"{name}={time}" for name, time in zip(names, when, strict=True)]
    raise ReadingsError(
        f"Parts look replaced, since readings jump back to about their start: {jumped}",
        'give `replaced_at="{}"` to start new units there, or `replaced_at="none"` if none was.',
        ",".join([*options.replaced_at, *events]),
    )


def refuse_burn_in(series: Series) -> None:
    """Refuse paths that all move one way at first, and then the other."""
    first = series.first
    begins = np.flatnonzero(first)
    lengths = np.diff(begins, append=len(first))
    length = int(np.median(lengths))
    if length < 3:
        return
    index = begins[lengths >= length, None] + np.arange(length)
    for sign in [series.sign] if series.sign else [1, -1]:
        if turn := _turn(sign * series.level[index]):
            _report_turn(series, index[:, turn], turn, sign)


def _turn(paths: Floats) -> int:
    """Return the reading at which falling paths turn to rise, if that is beyond chance; else 0."""
    turn, steps = int(np.argmin(paths.mean(axis=0))), np.diff(paths)
    fall, rise = paths[:, 0] - paths[:, turn], paths[:, -1] - paths[:, turn]
    if not 0 < turn <= steps.shape[1] / 2 or np.mean((fall > 0) & (rise > 0)) < 0.8:
        return 0
    # Units are compared over the same intervals, or one unit's later steps with one another.
    alike = steps[:, : turn + 4] if len(paths) > 1 else steps[0, turn:, None]
    if (spare := alike.size - alike.shape[1]) < 2:
        return 0
    error = np.sqrt(np.sum((alike - alike.mean(axis=0)) ** 2) / spare / len(paths))
    chance = stdtr(spare, -min(fall.mean(), rise.mean()) / max(error, 1e-12 * fall.mean()))
    return turn if chance < 1e-3 / turn else 0


def _report_turn(series: Series, index: Ints, turn: int, sign: int) -> None:
    early, late = ("fall", "rise") if sign > 0 else ("rise", "fall")
    time = np.sort(series.when[index])[len(index) // 2]
    if turn == 1 and not series.repeats[index - 1].any():
        start = series.level[index[0] - 1]
        raise ReadingsError(
            f"The readings {late} with time, but first {early} from the start of {start:g}",
            'give the level of a new unit as `start=`, or `start="first"` to begin at each '
            "unit's first reading.",
        )
    cause = (
        f"The units all {early} at first, and {late} only after the reading "
        f"{series.timeline.moment(time)}, as in a burn-in"
    )
    instead = "" if series.options.start in (None, "first") else ", in place of `start=`,"
    remedy = f'give `start_time="{{}}"`{instead} to count wear from then.'
    if series.options.start_time is None:
        raise ReadingsError(cause, remedy, series.timeline.text(time, typed=False))
    series.notes.warn(cause, remedy, series.timeline.text(time, typed=False))
