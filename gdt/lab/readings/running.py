"""A schedule sheet that is only part filled in, because its test is still running."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable

import numpy as np

from gdt.design import Design
from gdt.lab.readings.cells import EMPTY
from gdt.lab.readings.data import Readings
from gdt.lab.readings.options import count
from gdt.lab.readings.series import Series


def set_aside_the_future(series: Series) -> Design | None:
    """Drop the cells of inspections still to come. If there are any, return the whole test.

    They are the empty cells after the last time at which any unit of their group was read.
    A unit that was not read at that time is taken to have left the test.
    """
    if not series.table.is_sheet or series.dated or not series.taken.any():
        return None
    time, taken = series.grid.values(series.time_cell), series.taken
    if not np.all(time >= 0):  # the reader names such a time
        return None
    order = np.lexsort((time, series.unit))
    units = np.split(order, np.flatnonzero(np.diff(series.unit[order])) + 1)
    groups: dict[bytes, list[np.ndarray]] = {}
    for cells in units:
        groups.setdefault(time[cells].tobytes() + series.stress[cells].tobytes(), []).append(cells)
    future, due = np.zeros_like(taken), taken.copy()
    for group in map(np.array, groups.values()):
        now = time[group][taken[group]].max(initial=-1)
        future[group] = (time[group] > now) & (series.grid.kind[series.cell[group]] == EMPTY)
        staying = (taken[group] | (time[group] != now)).all(axis=1, keepdims=True)
        due[group] |= future[group] & staying
    if not future.any():
        return None
    broken = series.options.layout == "destructive"
    due &= (time > 0) | broken
    kept = [cells[due[cells]] for cells in units]
    whole = _design(((time[x], np.nan_to_num(series.stress[x])) for x in kept), broken)
    series.notes.append(f"The sheet has {count(int(future.sum()), 'reading')} still to come.")
    series.keep(~future)
    return whole


def as_run(readings: Readings) -> Design | None:
    """Return the test that gave these readings."""
    levels = np.zeros((readings.end.size, 0)) if readings.stress is None else readings.stress
    edges = readings.sample.first[1:]
    units = list(zip(np.split(readings.end, edges), np.split(levels, edges), strict=True))
    units += [(np.zeros(1), np.zeros((1, 0)))] * readings.unaged.size
    return _design(units, readings.destructive)


def _design(units: Iterable[tuple[np.ndarray, np.ndarray]], broken: bool) -> Design | None:
    """The test of units with these times, and a row of levels of stress for each time."""
    groups, alike = [], Counter[tuple]()
    for times, levels in units:
        times, once = np.unique(times, return_index=True)
        alike[tuple(times), tuple(map(tuple, levels[once]))] += times.size > 0
    for (at, rows), size in (+alike).items():
        stress = rows if rows[0] else None
        if broken:
            groups.append(Design.broken_at(units=size, time=at[0], stress=stress))
        else:
            groups.append(Design.from_times(units=size, times=at, stress=stress))
    return Design.from_groups(groups) if groups else None
