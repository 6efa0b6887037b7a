"""Each reading's levels of stress, and the units and intervals that those levels imply."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from gdt.errors import among, say
from gdt.lab.models.stress import ARRHENIUS
from gdt.lab.readings import headings
from gdt.lab.readings.cells import NUMBER, TEXT, fold
from gdt.lab.readings.grid import Floats, Ints, Mask
from gdt.lab.readings.options import ReadingsError, listing
from gdt.lab.readings.series import Series, on_timeline
from gdt.lab.readings.table import pairs

_DEGREES = re.compile(r"(?:°|º|deg(?:rees?)?\.?|o(?=[cfk]$)) ?")
_LINK_FOR = {"Fahrenheit": "arrhenius-f", "kelvin": "arrhenius-k"}
_FROZEN = 180  # levels above this that all end in .15 are whole °C, turned into kelvin


def read_stress(series: Series) -> None:
    """Give each cell its levels, and part the units that only share a name."""
    grid, options, taken, columns = series.grid, series.options, series.taken, []
    time = grid.values(series.time_cell)
    earliest = np.full(len(series.labels), np.inf)
    np.fmin.at(earliest, series.unit, time)
    at_start = time == (earliest[series.unit] if series.dated or options.start == "first" else 0)
    if options.start_date is not None:
        at_start = time == on_timeline("start_date", options.start_date)
    for column, name in series.table.stresses.items():
        codes = column.at(series.row)
        columns.append(levels := _levels(series, codes, name))
        series.table.stresses[column] = _with_scale(series, name, codes, levels)
        if (wrong := np.flatnonzero(np.isnan(levels) & taken & ~at_start)).size:
            rows = _rows(series, wrong)
            found = f' (such as "{grid.shown(codes[wrong[0]])}")' if codes[wrong[0]] else ""
            raise ReadingsError(
                f'The stress "{name}" is not a number in row {rows}{found}; type its level in '
                "every row after time 0."
            )
    series.stress = np.column_stack(columns)
    if options.layout != "destructive" and np.any(taken & ~at_start):
        _part_namesakes(series, at_start)


def _rows(series: Series, index: Ints) -> str:
    return listing(series.grid.row_numbers[np.unique(series.row[index])])


def _levels(series: Series, codes: Ints, name: str) -> Floats:
    grid, distinct = series.grid, np.unique(codes)
    for code in distinct[(grid.kind[distinct] == TEXT) | (grid.unit[distinct] != "")]:
        grid.reread(code, _DEGREES.sub("", fold(grid.text(code))))
    scales = set(grid.unit[distinct]) - {""}
    if len(scales) > 1:
        examples = [distinct[grid.unit[distinct] == scale][0] for scale in sorted(scales)]
        found = listing(examples, grid.shown)
        raise ReadingsError(f'The stress "{name}" mixes units of measure ({found}); use one.')
    plain = (grid.kind[codes] == NUMBER) & (grid.side[codes] == 0)
    return np.where(plain, grid.values(codes), np.nan)


def _with_scale(series: Series, name: str, codes: Ints, levels: Floats) -> str:
    """Note temperatures that are not in °C. Return the stress's name, made to show their scale."""
    in_cells = headings.other_temperature_scale(f"({''.join(set(series.grid.unit[codes]))})")
    levels = levels[np.isfinite(levels)]
    converted = levels.size and levels.min() > _FROZEN and np.allclose(levels % 1, 0.15)
    named = headings.other_temperature_scale(name)
    if not (scale := in_cells or named or (converted and "kelvin")):
        return name
    if in_cells and named not in (None, in_cells):
        raise ReadingsError(f'"{name}" is headed as {named}, but holds {in_cells}; correct one.')
    note = (
        f"is in {scale}. The Arrhenius link converts it; `use=` and all levels are in {scale} too."
    )
    series.notes.append(say('"{}" ' + note, name))
    return name if named else f"{name} ({'K' if scale == 'kelvin' else '°F'})"


def links_on_scale(links: Sequence[Any], names: Sequence[str]) -> tuple[Any, ...]:
    """Return these links, with Arrhenius on the scale that its stress's name shows."""
    found = list(links)
    for i, (link, name) in enumerate(zip(links, names, strict=False)):
        scale = headings.other_temperature_scale(name)
        if scale and among(link, *ARRHENIUS):
            found[i] = _LINK_FOR[scale]
            if link not in ("arrhenius", found[i]):
                raise ReadingsError(f'"{name}" is in {scale}', 'give `link="arrhenius"`.')
    return tuple(found)


def _part_namesakes(series: Series, zero: Mask) -> None:
    """A name that is read at one time under two stresses belongs to two units."""
    unit, taken, levels = series.unit, series.taken, np.nan_to_num(series.stress, nan=np.inf)
    setting = np.unique(levels, axis=0, return_inverse=True)[1].ravel()
    # A start that has no level of the test's goes with the unit's next row.
    tested = np.isin(setting, setting[taken & ~zero])
    order = np.argsort(unit, kind="stable")
    places = np.flatnonzero(tested[order])
    after = np.searchsorted(places, np.arange(len(unit))).clip(max=len(places) - 1)
    after = np.where(unit[order][places[after]] == unit[order], after, np.maximum(after - 1, 0))
    source = np.empty_like(order)
    source[order] = order[places[after]]
    setting = setting[source]

    read = np.flatnonzero(taken)
    moment = pairs(unit[read], series.time_cell[read])
    kinds = np.bincount(moment[np.unique(pairs(moment, setting[read]), return_index=True)[1]])
    clash = read[kinds[moment] > 1]
    if not clash.size:
        return
    readings = pairs(moment, series.cell[read])[kinds[moment] > 1]
    if not zero[clash].any() and len(np.unique(readings)) == np.sum(kinds > 1):
        raise ReadingsError(
            f"One reading stands under several levels of stress in row "
            f"{_rows(series, clash)}; keep one row for it, with the level that "
            "was set for the interval before it."
        )
    shared = np.isin(unit, unit[clash])
    parted = pairs(unit, np.where(shared, setting + 1, 0))
    if np.median(np.bincount(parted)) < 2 < np.median(np.bincount(unit)) / 10:
        raise ReadingsError(
            "The stress changes from row to row at one time", "give `stress=` the level as set."
        )
    first = np.unique(parted, return_index=True)[1]
    series.labels = [
        series.labels[unit[i]]
        + (f" ({', '.join(f'{x:g}' for x in levels[source[i]])})" if shared[i] else "")
        for i in np.sort(first)
    ]
    series.unit = np.argsort(np.argsort(first))[parted]
    series.notes.append("Units that share a name at different stresses are different units.")


def check_steps(series: Series, cells: Series) -> None:
    """Refuse an interval that spans two levels, and say how a changing stress is understood.

    `cells` is the series before missed readings were left out.
    """
    first, stress = series.first, series.stress
    steps = np.flatnonzero(~first & ~np.roll(first, 1) & np.any(stress != np.roll(stress, 1, 0), 1))
    # Complex numbers sort by unit and then by time.
    kept = series.unit + 1j * series.when
    timed = np.flatnonzero(cells.grid.kind[cells.time_cell] >= NUMBER)
    rows = cells.unit[timed] + 1j * cells.grid.values(cells.time_cell[timed])
    end = np.searchsorted(kept, rows).clip(max=len(kept) - 1)
    inside = ~first[end] & (kept[end] > rows)
    levels = cells.stress[timed]
    differs = np.any(np.abs(levels - stress[end]) > 0, axis=1)
    unknown = np.isnan(levels).any(axis=1) & np.isin(end, steps)
    if (lost := rows[inside & (differs | unknown)]).size:
        places = listing(lost, lambda at: series.name(int(at.real), at.imag), 5)
        raise ReadingsError(
            f"The stress changes at a reading that is missed or dropped ({places}), so the next "
            "interval would span two levels",
            "fill it in, empty that unit's later readings, or leave the unit out with `select=`.",
        )
    if not steps.size:
        return
    _refuse_absent_rows(series, rows)
    changes = series.steps
    others = np.sign(np.delete(changes, [*steps, *np.flatnonzero(first)]))
    if abs(others.mean()) > 0.8 and np.mean(changes[steps] * others.mean() < 0) > 0.8:
        series.notes.warn(
            f"Readings go back where the stress changes: {series.changes(steps, 3)}. If "
            "other units were used at the new level, give them names of their own."
        )
    series.notes.append(
        f"The stress changes during the test, first for {series.places(steps[:1] - 1)}. The level "
        "on a row is taken to have held since the reading before it."
    )


def _refuse_absent_rows(series: Series, rows: np.ndarray) -> None:
    """Refuse a unit that has no row at the time when others make the same step.

    Its step may be from the level on its row at time 0. A sheet's groups each have their own steps.
    """
    stress, table = series.stress, series.table
    changed = np.any(np.abs(stress - np.roll(stress, 1, axis=0)) > 0, axis=1)
    steps = np.flatnonzero(changed & ~series.first)
    if table.schedule is not None and not table.groups:
        return
    alike = table.groups.at(series.row[steps]) if table.groups else stress[steps - 1]
    ends = np.column_stack([alike, stress[steps], series.when[steps]])
    same = np.unique(ends, axis=0, return_inverse=True)[1].ravel()
    latest = np.full(same.max() + 1, -np.inf)
    np.maximum.at(latest, same, series.when[steps - 1])
    wanted = series.unit[steps] + 1j * latest[same]
    if (absent := wanted[(latest[same] > series.when[steps - 1]) & ~np.isin(wanted, rows)]).size:
        places = listing(absent, lambda at: series.name(int(at.real), at.imag), 5)
        raise ReadingsError(
            f"There is no row for {places}, when the stress of other units changes",
            "add it, or leave the unit out with `select=`. If its stress changed earlier, the row "
            "needs only the new level.",
        )
