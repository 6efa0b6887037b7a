"""Two pictures of a fit: the paths, and the increments against their fitted distribution."""

from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from scipy.special import betaincinv, ndtri

from gdt.errors import positive, require
from gdt.lab.inference.diagnostics.anderson import probabilities
from gdt.lab.inference.diagnostics.checks import true_paths, unplaced
from gdt.lab.inference.result import Fit
from gdt.lab.plots.groups import by_group, life_against_stress
from gdt.lab.readings import Readings
from gdt.lab.times import labelled
from gdt.plots.style import BLUE, GREY, INK, RED, drawing_on

__all__ = ["life_against_stress", "paths", "probability"]

_MOST_PATHS = 200
_MOST_POINTS = 2000
_PERCENTS = np.array([0.01, 0.1, 1, 10, 50, 90, 99, 99.9, 99.99])


def paths(fit: Fit, *, threshold: float | None = None, ax: Axes | None = None) -> Axes:
    """Draw each unit's degradation over the fitted mean and the band that holds 90% of units.

    For a noisy gauge the lines are the estimated true paths, and the dots are the readings.
    Under stress, or if units were broken, each group has its own colour and its fitted path.

    Parameters
    ----------
    fit : Fit
        A fit to readings. Of more than 200 units, an evenly spaced 200 are drawn.
    threshold : float, optional
        The degradation at which a unit fails.
    ax : Axes, optional
        Where to draw; by default, a new figure.
    """
    readings, process = _readings(fit), fit.process
    threshold = None if threshold is None else positive("threshold", threshold)
    if not readings.sample.one_group:
        return by_group(fit, threshold, ax)
    lines = [np.column_stack(path[1:]) for path in readings.paths()]
    if smooth := true_paths(
        fit.estimation.model, readings
    ):  # measure both from the estimated true start
        lines = [line - path[0] for line, path in zip(lines, smooth, strict=True)]
    picked = _evenly(len(lines), _MOST_PATHS)
    shown = [lines[index] for index in picked]
    drawn = [smooth[index] - smooth[index][0] for index in picked] if smooth else shown
    label = "units" if len(shown) == len(lines) else f"{len(shown)} of {len(lines):,} units"
    label = f"{label}: readings and estimated true paths" if smooth else label
    times = readings.end.max() * np.linspace(0.001, 1, 200) ** 2
    low, high = (process.quantiles.wear(times, p) for p in (0.05, 0.95))
    name, typical = process.quantiles.typical_wear(times)
    with drawing_on(ax) as ax:
        ax.fill_between(times, low, high, color=GREY, alpha=0.18, lw=0, label="fitted 90% band")
        ax.add_collection(LineCollection(drawn, colors=BLUE, lw=0.8, alpha=0.7, label=label))
        ax.plot(*np.concatenate(shown).T, ".", color=BLUE, markersize=3)
        ax.plot(times, typical, color=INK, label=f"fitted {name}")
        if threshold is not None:
            ax.axhline(threshold, color=RED, linestyle="--", label="failure threshold")
        ax.set(
            xlabel=labelled("Time", fit.time_unit),
            ylabel="Degradation from the start",
            xlim=0,
            ylim=min(0, 1.2 * np.concatenate(shown)[:, 1].min()),
        )
        ax.legend(loc="upper left" if threshold is None else "best")
    return ax


def probability(fit: Fit, *, ax: Axes | None = None) -> Axes:
    """Draw a probability plot of the increments, on which a good fit follows the diagonal.

    Each increment is placed by its own interval's fitted distribution, so intervals may be
    unequal. A noisy reading is placed by its distribution given those before it.
    Censored increments keep their ranks, but are not drawn. The band is pointwise and
    takes the parameters as known; `Fit.anderson_darling` is the test.

    Parameters
    ----------
    fit : Fit
        A fit to readings. Of more than 2,000 increments, 2,000 evenly spaced ranks are drawn.
    ax : Axes, optional
        Where to draw; by default, a new figure.
    """
    sample = _readings(fit).sample
    fitted = probabilities(fit.estimation.model, sample)[0]
    size, rank = fitted.size, _evenly(fitted.size, _MOST_POINTS)
    picked = np.argsort(fitted)[rank]
    censored = unplaced(fit.estimation.model, sample)
    measured, hidden = ~censored[picked], censored.sum()
    # The ith smallest of N uniform variables is Beta(i, N + 1 − i).
    low, middle, high = ndtri(betaincinv(rank + 1, size - rank, [[0.025], [0.5], [0.975]]))
    seen = ndtri(np.clip(fitted[picked], 1e-15, 1 - 1e-15))
    label = f"increments ({hidden:,} censored, not shown)" if hidden else "increments"
    with drawing_on(ax) as ax:
        ax.fill_between(middle, low, high, color=GREY, alpha=0.18, lw=0, label="pointwise 95% band")
        ax.plot(middle, middle, color=INK, linewidth=1)
        ax.plot(middle[measured], seen[measured], "o", color=BLUE, markersize=3, label=label)
        for axis in (ax.xaxis, ax.yaxis):
            ticks, (least, most) = ndtri(_PERCENTS / 100), axis.get_view_interval()
            inside = (least < ticks) & (ticks < most)
            axis.set_ticks(ticks[inside], [f"{percent:g}" for percent in _PERCENTS[inside]])
        ax.set(xlabel="Percentile by rank (%)", ylabel="Percentile under the fit (%)")
        ax.legend(loc="upper left")
    return ax


def _readings(fit: Fit) -> Readings:
    require("fit", fit, Fit, "a gdt.fit result")
    if not isinstance(fit.data, Readings):
        raise ValueError("Sums do not show single readings; fit the readings themselves.")
    return fit.data


def _evenly(size: int, most: int) -> np.ndarray:
    return np.linspace(0, size - 1, min(size, most)).round().astype(int)
