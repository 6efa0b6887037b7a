"""The two kinds of inspection, and what follows from each. Every folder of the lab may use it.

The mathematics of a destructive test is in each folder's `destructive.py`.
"""

from __future__ import annotations

from typing import Any, NamedTuple


class Inspection(NamedTuple):
    """What a reading does to its unit, and the words for that."""

    has_path: bool  # whether a unit is read at time 0 and then again, so that a line joins them
    errors_in_increment: int  # readings of its own unit whose errors are in an increment
    crossed: str  # how a time of failure is known
    noise_seen_by: str  # how the gauge's error can be seen apart from the wear
    of_a_file: str
    unit_heading: str  # in a schedule sheet
    units_heading: str  # in a report's schedule
    marker: str  # in a plan's picture
    legend: str
    dot_size: int  # of a reading, in a fit's picture


REPEATED = Inspection(
    has_path=True,
    errors_in_increment=2,
    crossed="near",
    noise_seen_by="reading a unit several times at once",
    of_a_file="reads its units again",
    unit_heading="unit",
    units_heading="Units to read",
    marker="o",
    legend="Inspections",
    dot_size=3,
)
DESTRUCTIVE = Inspection(
    has_path=False,
    errors_in_increment=1,
    crossed="by",
    noise_seen_by="breaking new units",
    of_a_file="breaks its units",
    unit_heading="broken unit",
    units_heading="Units to break",
    marker="X",
    legend="Units broken",
    dot_size=5,
)


def inspection(test: Any) -> Inspection:
    """The kind that a design, some readings, a sample or a schedule has."""
    return DESTRUCTIVE if test.destructive else REPEATED
