"""The pictures of a plan and of what a budget buys."""

from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter, StrMethodFormatter

from gdt.design import Design, stress_in_words
from gdt.errors import bad
from gdt.lab.inspection import inspection
from gdt.lab.models.base import Model
from gdt.lab.models.schedule import schedules
from gdt.lab.reports.wording import size
from gdt.lab.times import labelled
from gdt.plots.style import BLUE, INK, RED, colour, dashes, drawing_on

_MOST_MARKS = 200  # in a run of equal intervals; more would merge into a line


def schedule(
    process: Model,
    design: Design,
    threshold: float | None,
    ax: Axes | None,
    unit: str | None = None,
) -> Axes:
    """Draw a design's inspections on the wear that is expected, with any threshold."""
    with drawing_on(ax) as ax:
        (_one_group if design.is_the_papers else _groups)(process, design, ax)
        if threshold is not None:
            ax.axhline(threshold, color=RED, linestyle="--", label="Failure threshold")
        ax.set(xlabel=labelled("Time", unit), ylabel="Wear since the start")
        ax.set(title=size(design, unit))
        ax.set(xlim=(0, None), ylim=(0, None))
        ax.legend(loc="best")
    return ax


def _one_group(process: Model, design: Design, ax: Axes) -> None:
    """Draw the inspections on the typical path, inside the band that holds 90% of units."""
    time = np.linspace(0, design.duration, 301)[1:]
    low, high = (process.quantiles.wear(time, p) for p in (0.05, 0.95))
    name, typical = process.quantiles.typical_wear(time)
    ((_, stages),) = schedules(design)
    marks = stages._replace(counts=np.minimum(stages.counts, _MOST_MARKS)).intervals()[1]
    marks = marks[np.linspace(0, marks.size - 1, min(marks.size, 5 * _MOST_MARKS)).astype(int)]
    ax.fill_between(time, low, high, color=BLUE, alpha=0.18, lw=0, label="90% of units")
    ax.plot(time, typical, color=BLUE, label=f"{name.capitalize()} wear")
    wear = process.quantiles.typical_wear(marks)[1]
    ax.plot(marks, wear, "o", color=INK, clip_on=False, label="Inspections")


def _groups(process: Model, design: Design, ax: Axes) -> None:
    """Draw each chamber's typical path, with the number of units at each reading."""
    chambers: dict[object, list[Design]] = {}
    for group in sorted(design.groups, key=lambda group: not group.duration):
        key = tuple(group.steps()) if group.duration else next(iter(chambers))
        chambers.setdefault(key, []).append(group)
    kind = inspection(design)
    for i, groups in enumerate(chambers.values()):
        longest = max(groups, key=lambda group: group.duration)
        ((_, plan),) = schedules(longest)
        fine = plan._replace(counts=np.full(plan.counts.size, 60.0)).singly()
        time, wear = np.append(0, fine.end), np.append(0, process.stress.wear_under(fine)[1])
        levels = [stress_in_words(row) for _, row in longest.steps()]
        label = f"Stress {', then '.join(levels)}" if levels else "Typical wear"
        units = f": {sum(group.units for group in groups):,} units" if kind.has_path else ""
        ax.plot(time, wear, color=colour(i), linestyle=dashes(i), label=label + units)
        for group in groups:
            marks = group.times[:: 1 + group.inspections // (5 * _MOST_MARKS)]
            at = np.interp(marks, time, wear)
            ax.plot(marks, at, kind.marker, color=INK, clip_on=False)
            if not kind.has_path:
                point, offset = (marks[0], at[0]), (-4 if marks[0] else 6, 7)
                ax.annotate(
                    f"{group.units:,}", point, offset, textcoords="offset points", ha="center"
                )
    ax.plot([], [], kind.marker, color=INK, label=kind.legend)
    ax.margins(y=0.1)


def curve(points: list[tuple[float, float]], label: str | None, ax: Axes | None) -> Axes:
    """Draw (budget, precision) pairs."""
    if np.array(label, object).size != 1:
        raise bad("label", label, "one name for the curve")
    with drawing_on(ax) as ax:
        style = ("o-", "s--", "^:")[len(ax.lines) % 3]
        ax.plot(*np.transpose(points), style, label=label)
        ax.set(xlabel="Budget", ylabel="Precision of the life estimate (±)")
        ax.update_datalim([(0, 0)])
        ax.autoscale()
        ax.set(xlim=(0, None), ylim=(0, None))
        ax.xaxis.set_major_formatter(StrMethodFormatter("{x:,.10g}"))
        ax.yaxis.set_major_formatter(PercentFormatter(1))
        if label:
            ax.legend()
    return ax
