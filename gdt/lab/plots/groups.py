"""Pictures of a fit to units under stress, or to units that were broken."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from scipy.optimize import approx_fprime

from gdt.criteria import VOptimality
from gdt.design import stress_in_words
from gdt.errors import require, say
from gdt.lab.inference.data import observed
from gdt.lab.inference.result import Fit
from gdt.lab.inspection import inspection
from gdt.lab.models.schedule import Schedule
from gdt.lab.models.special import z_value
from gdt.lab.times import labelled
from gdt.plots.style import INK, RED, colour, dashes, drawing_on

_MOST_PATHS, _MOST_NAMED = 200, 8


def by_group(fit: Fit, threshold: float | None, ax: Axes | None) -> Axes:
    """Draw the readings of the units that share their stress, with their fitted typical wear."""
    sample, process = observed(fit.data), fit.process
    behind = (
        getattr(fit.data, "sign", 1) * (sample.start - process.start)
        if process.start_unknown
        else 0
    )
    wear, groups = sample.running(sample.increments[0]) + behind, dict[tuple, list[np.ndarray]]()
    for rows in np.split(np.arange(wear.size), sample.first[1:]):
        levels = [] if sample.stress is None else sample.stress[rows].tolist()
        groups.setdefault(tuple(dict.fromkeys(map(tuple, levels))), []).append(rows)
    with drawing_on(ax) as ax:
        for i, (levels, units) in enumerate(sorted(groups.items())):
            shown = units[:: 1 + sample.first.size // _MOST_PATHS]
            points = [np.column_stack([sample.end[rows], wear[rows]]) for rows in shown]
            ax.plot(
                *np.vstack(points).T, ".", color=colour(i), markersize=inspection(sample).dot_size
            )
            if inspection(sample).has_path:
                lines = [np.vstack([[0, 0], each]) for each in points]
                ax.add_collection(LineCollection(lines, colors=colour(i), lw=0.6, alpha=0.5))
            rows = max(units, key=lambda rows: sample.end[rows[-1]])
            held = None if sample.stress is None else sample.stress[rows]
            counts = np.full(rows.size, 1.0 + 100 // rows.size)
            fine = Schedule(counts, sample.begin[rows], sample.end[rows], held).singly()
            name = ", then ".join(map(stress_in_words, levels[:3]))
            label = (f"fitted at {name}" if levels else "fitted mean") if i < _MOST_NAMED else None
            path = np.append(0, fine.end), np.append(0, process.stress.wear_under(fine)[1])
            ax.plot(*path, color=colour(i), linestyle=dashes(i), linewidth=2.2, label=label)
        if (unaged := sample.unaged.ravel() + behind).size:
            ax.plot(0 * unaged, unaged, ".", color=INK, clip_on=False, label="broken at time 0")
        if threshold is not None:
            ax.axhline(threshold, color=RED, linestyle="--", label="failure threshold")
        ax.set(xlabel=labelled("Time", fit.time_unit), ylabel="Degradation from the start", xlim=0)
        ax.legend(loc="best")
    return ax


def life_against_stress(
    fit: Fit, *, threshold: float, p: float = 0.1, level: float = 0.95, ax: Axes | None = None
) -> Axes:
    """Draw the life from the tested levels of stress down to that of use.

    The bands are Wald intervals for its logarithm. With two stresses, there is a line for each
    tested level of the second, and one for its level in use.

    Parameters
    ----------
    fit : Fit
        A fit to readings under stress.
    threshold, p, level : float
        As in `Fit.quantile`.
    ax : Axes, optional
        Where to draw; by default, a new figure.
    """
    require("fit", fit, Fit, "a gdt.fit result")
    if fit.data.stress is None:
        raise ValueError(say("The fit has no stress; read the file with `stress=`."))
    life, links = VOptimality(threshold=threshold, p=p), fit.process.links
    names: Any = getattr(fit.data, "stress_names", ())
    tested, use = np.unique(fit.data.stress, axis=0), np.array([link.use for link in links])
    tested = tested[:: 1 + len(tested) // 30]
    first = np.linspace(min(*tested[:, 0], use[0]), max(*tested[:, 0], use[0]), 20)
    others = np.unique([*tested[:, 1:], use[1:]], axis=0)[:_MOST_NAMED] if links[1:] else [use[1:]]
    with drawing_on(ax) as ax:
        for i, rest in enumerate(others):
            lives, errors = np.transpose([_life_at(fit, life, np.append(x, rest)) for x in first])
            width = np.exp(z_value(level) * errors)
            ax.fill_between(first, lives / width, lives * width, color=colour(i), alpha=0.15, lw=0)
            label = (
                f"{names[1]} {rest[0]:g}" if rest.size else f"fitted, with {100 * level:g}% band"
            )
            ax.plot(first, lives, color=colour(i), linestyle=dashes(i), label=label)
        at_tested = [_life_at(fit, life, row)[0] for row in tested]
        ax.plot(tested[:, 0], at_tested, "o", color=INK, label="tested levels")
        ax.plot(use[0], _life_at(fit, life, use)[0], "*", color=RED, markersize=12, label="in use")
        ax.set(
            xlabel=names[0].replace("$", ""),
            ylabel=labelled(f"{100 * p:g}% life", fit.time_unit),
            yscale="log",
        )
        ax.legend(loc="best")
    return ax


def _life_at(fit: Fit, life: VOptimality, levels: np.ndarray) -> tuple[float, float]:
    """The life at these levels, and the standard error of its logarithm."""

    def log_life(point: np.ndarray) -> float:
        return np.log(fit.process.moved_to(point).stress.life_at(levels, life.threshold, life.p))

    point = fit.process.point()
    gradient = approx_fprime(point, log_life, 1e-6) / fit.process.jacobian()
    return np.exp(log_life(point)), np.sqrt(gradient @ fit.covariance @ gradient)
