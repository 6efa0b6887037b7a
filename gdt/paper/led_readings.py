"""Example 2's raw readings, which the project may use but not ship; see data/README.md."""

from __future__ import annotations

import warnings
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

import gdt
from gdt.likelihood import anderson_darling_statistic
from gdt.paper import files
from gdt.paper.examples import LED_START, ORIGINAL_DESIGN

AUTHORS = "LIGHT INTENSITY DEGRADATION DATA OF 12 LEDS.csv"
WORKBOOK = "LED-data.xlsx"  # another public copy, which differs in one reading
TYPED = "led_readings.csv"
HOW_TO_GET = (
    "Run `make data` to download them, or `make data FROM=file` with a copy of "
    "the authors' file or a CSV of the thesis's table."
)


def find() -> Path | None:
    """The file that holds the readings, if there is one. The thesis's own table comes first.

    The workbook is passed over, because it does not give the sums of data/led_sums.csv.
    """
    paths = (files.downloads() / name for name in (TYPED, AUTHORS))
    return next(filter(Path.is_file, paths), None)


def load() -> gdt.Readings | None:
    """The intensities of the twelve LEDs, falling from 90; None if they have not been fetched."""
    path = find()
    return None if path is None else read(path)


def read(path: Path) -> gdt.Readings:
    """Read either pinned file, or a CSV of intensities in any layout that `gdt` reads."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", gdt.ReadingsWarning)  # the start is assumed on purpose
        start = 100 - LED_START  # both pinned files record the loss from 100
        if files.PUBLIC[AUTHORS].matches(path):
            losses = gdt.read_readings(
                path,
                unit_column="no.",
                time_column="time",
                value_column="Light Intensity",
                start=start,
            )
        elif path.suffix.lower() == ".csv" and path.name != AUTHORS:
            return _checked(gdt.read_readings(path, start=LED_START), path)
        elif files.PUBLIC[WORKBOOK].matches(path):
            losses = gdt.read_readings(path, select="1-12", start=start)  # of 24 LEDs
        else:
            raise ValueError(
                f"{path.name} is not a pinned file of the LED readings: its checksum differs. "
                f"Remove it. {HOW_TO_GET}"
            )
    return replace(losses, direction="falling", start=100 - losses.start)


def _checked(readings: gdt.Readings, path: Path) -> gdt.Readings:
    times = np.tile(ORIGINAL_DESIGN.times, int(ORIGINAL_DESIGN.units))
    if readings.direction != "falling" or not np.array_equal(readings.end, times):
        raise ValueError(
            f"{path.name} has {readings.end.size} {readings.direction} readings of "
            f"{len(readings.labels)} units; give the falling intensities of 12 LEDs, "
            "each at 50, 100, 150, 200 and 250 hours."
        )
    if not readings.increments.all():
        tie = np.argmin(readings.increments)
        raise ValueError(
            f"In {path.name}, unit {readings.labels[readings.unit[tie]]} has no drop at "
            f"{readings.end[tie]:g} hours, which the paper's likelihood cannot take; check it."
        )
    return readings


def anderson_darling() -> Any:
    """The bootstrap test of the paper's straight-path fit; None without the readings."""
    readings = load()
    return None if readings is None else gdt.fit(readings, warn=False).anderson_darling(runs=10_000)


def p_if_known(readings: gdt.Readings) -> float:
    """The p-value if the fitted parameters are wrongly taken as known in advance."""
    observed = gdt.fit(readings, warn=False).anderson_darling(runs=19).statistic
    uniform = np.random.default_rng(0).random((20_000, readings.increments.size))
    return float(np.mean(anderson_darling_statistic(uniform) >= observed))
