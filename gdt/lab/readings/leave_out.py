"""Leaving out the units and the single readings that a user names."""

from __future__ import annotations

import numpy as np

from gdt.lab.readings.cells import fold
from gdt.lab.readings.grid import Mask
from gdt.lab.readings.options import ReadingsError, listing, short
from gdt.lab.readings.series import Series, on_timeline


def leave_out_named(series: Series) -> None:
    """Leave out each item of the option: a unit, as "c3", or one of its readings, as "c3=500"."""
    for item in series.options.leave_out:
        if (cells := _of_unit(series, item)).any():
            series.notes.append(f"Left out unit {short(item)}, as asked.")
        else:
            cells = _of_reading(series, item)
            if series.options.increments or series.table.stresses:  # its row still tells of these
                series.cell[cells] = 0
                continue
        series.keep(~cells)
    if not series.taken.any():
        raise ReadingsError("Every reading is left out", "name fewer with `leave_out=`.")


def _of_unit(series: Series, name: str) -> Mask:
    units = [unit for unit, label in enumerate(series.labels) if label == name]
    units = units or [unit for unit, x in enumerate(series.labels) if fold(x) == fold(name)]
    return np.isin(series.unit, units)


def _of_reading(series: Series, item: str) -> Mask:
    name, _, typed = item.rpartition("=")
    if not (own := _of_unit(series, name.strip()) & series.taken).any():
        raise ReadingsError(
            f'No unit is called "{short(name or item)}"',
            "give `leave_out=` one of {}, or a unit and a time as {}=500.",
            listing(series.labels),
            short(series.labels[0]),
        )
    when = series.grid.values(series.time_cell)
    wanted = on_timeline("leave_out", typed.strip(), series.dated)
    slack = 0.5 if series.dated else 1e-9 * abs(wanted)  # messages round to a second, or 10 digits
    if not (cells := own & (np.abs(when - wanted) <= slack)).any():
        raise ReadingsError(
            f"Unit {short(name)} has no reading at {short(typed)}",
            "give `leave_out=` one of its times: {}.",
            series.grid.names(np.unique(series.time_cell[own])),
        )
    note = f"Left out the reading of unit {short(name)} at {short(typed)}, as asked."
    start = series.options.start
    own_clock = start == "first" or (series.dated and series.options.start_date is None)
    is_start = when[cells][0] == (when[own].min() if own_clock else 0)
    if is_start and start in (None, "first") and series.options.layout != "destructive":
        note += _start_again(series, cells, when)
    series.notes.append(note)
    return cells


def _start_again(series: Series, cells: Mask, when: np.ndarray) -> str:
    """Give a unit that loses its start that of the others, if they share one, or else its next."""
    unit, earliest = series.unit[cells][0], np.full(len(series.labels), np.inf)
    np.fmin.at(earliest, series.unit[series.taken], when[series.taken])
    starts = series.cell[series.taken & (when == earliest[series.unit]) & (series.unit != unit)]
    if starts.size > 1 and np.ptp(series.grid.values(starts)) == 0:
        series.cell[cells] = starts[0]
        cells[:] = False
        return f" It starts from {series.grid.shown(starts[0])}, as the others do."
    series.renewed.append(unit)
    return " Its next reading is its start, and its time 0."
