"""The share of units that survives, against time."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter, StrMethodFormatter
from scipy.interpolate import PchipInterpolator
from scipy.special import ndtr, ndtri

from gdt.criteria import VOptimality
from gdt.lab.inference.intervals import Interval
from gdt.lab.models.base import Model
from gdt.lab.times import labelled, with_unit
from gdt.plots.style import BLUE, INK, drawing_on

_FURTHEST = 1e3  # a limit that the readings leave open is drawn at this multiple of the life
_MOST_MEDIANS = 4  # a long tail or a wide band is cut off at this multiple of the median


def survival(
    process: Model,
    life: VOptimality,
    lives: Mapping[float, Interval],
    band: str,
    *,
    time_unit: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw the survival curve, in a band through the limits of the `lives` at their shares."""
    shares, limits = np.array(list(lives)), np.array(list(lives.values()))
    median = limits[np.abs(shares - 0.5).argmin(), 0]
    end = 1.05 * max(min(limits.max(), _MOST_MEDIANS * median), lives.get(life.p, [0])[0])
    times = np.linspace(0, end, 401)[1:]
    with drawing_on(ax) as ax:
        if shares.size > 1:
            ratios = np.clip(limits / limits[:, :1], 1 / _FURTHEST, _FURTHEST)
            scores = np.linspace(ndtri(shares[0]), ndtri(shares[-1]), 60)
            # Each limit's ratio to the life is smooth on the normal scale of the share.
            smooth = np.exp(PchipInterpolator(ndtri(shares), np.log(ratios))(scores))
            exact = np.array([float(process.quantile(life.threshold, p)) for p in ndtr(scores)])
            low, high = exact * smooth[:, 1], exact * smooth[:, 2]
            ax.fill_betweenx(ndtr(-scores), low, high, color=BLUE, alpha=0.2, lw=0, label=band)
        ax.plot(times, 1 - process.failed_by(times, life.threshold), color=BLUE)
        if found := lives.get(life.p):
            name = f"{100 * life.p:g}% life: {with_unit(found.estimate, time_unit)}"
            ax.plot(found.estimate, 1 - life.p, "o", color=INK, label=name)
        ax.set(xlabel=labelled("Time", time_unit), ylabel="Share surviving")
        ax.set(xlim=(0, end), ylim=(0, 1.03))
        ax.xaxis.set_major_formatter(StrMethodFormatter("{x:,.7g}"))
        ax.yaxis.set_major_formatter(PercentFormatter(1))
        ax.legend(loc="best")
    return ax
