"""Simulate a design in batches of runs, and refit every run."""

from __future__ import annotations

import warnings
from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import replace

import numpy as np

from gdt.criteria import VOptimality, fisher_information
from gdt.design import Design, require_design
from gdt.errors import MOST_READINGS, FitWarning, bad, positive, probability, say, switch, whole
from gdt.lab.inference.performance import Performance, Simulation
from gdt.lab.inference.profile import LIFE, Profile, estimates, life_if_any, measuring, variances
from gdt.lab.models.base import Model
from gdt.lab.models.gauge.gauges import as_fitted, checked_resolution, through_gauge
from gdt.lab.models.sample import Sample
from gdt.lab.models.schedule import reading_count
from gdt.lab.models.special import one_sided
from gdt.process import Process
from gdt.progress import working
from gdt.special import invert

_TOO_LARGE = 1e100  # an estimate whose square could not be added up


def simulate(
    process: Process,
    design: Design,
    *,
    threshold: float | None = None,
    p: float = 0.1,
    runs: int = 2000,
    seed: int = 0,
    resolution: float | None = None,
    rounded: bool = False,
    censor_below: float | None = None,
    level: float = 0.95,
    progress: bool | Callable[[int, int], None] = True,
    fixed_level: bool = False,
    require: float | None = None,
) -> Simulation:
    """Run a test many times, refit each run, and compare the estimates with the truth.

    Each run is fitted as `gdt.fit` would fit it, with the form of model that the process has,
    and its noise taken as known. Whether ties are many enough to need the exact likelihood of
    rounding is settled once, for all runs.
    Runs are made in batches, so memory grows only by the estimates that are kept.

    Parameters
    ----------
    process : GammaProcess
        The truth.
    design : Design
        With whole units and inspections.
    threshold, p : float, optional
        Also estimate the time by which a fraction `p` of units has degraded by `threshold`.
    runs, seed : int
    resolution : float, optional
        The fit knows of an increment below this only that it is below.
    rounded : bool
        Round the cumulative readings to the resolution, as a gauge does. Otherwise the increments
        above it are exact, as `gdt.fisher_information` assumes. Noisy readings are always rounded.
    censor_below : float, optional
        Fit by censoring the increments below this, which is far quicker than the exact likelihood
        of rounded readings. At 1.5 × resolution it has little bias.
    level : float
        The intervals' nominal coverage.
    progress : bool or callable
        True reports on standard error once the work has proved long. A function is called with
        (runs done, runs) after each batch.
    fixed_level : bool
        As in `VOptimality`.
    require : float, optional
        Count the runs whose one-sided lower bound for the life, at `level`, is at least this.

    Warns
    -----
    FitWarning
        If some runs have no finite estimate; `Simulation.failed` counts them.

    Examples
    --------
    >>> import gdt
    >>> design = Design.periodic(units=12, inspections=5, duration=250)
    >>> gamma = simulate(gdt.GammaProcess(alpha=0.028, gamma=-2.07), design)["gamma"]
    >>> round(gamma.asymptotic_variance, 3), round(gamma.variance, 3)
    (0.012, 0.012)
    """
    require_design(design)
    runs, rng = whole("runs", runs, 2), np.random.default_rng(whole("seed", seed, 0))
    if runs > MOST_READINGS:
        raise bad("runs", runs, f"at most {MOST_READINGS:,}")
    level, p = probability("level", level), probability("p", p)
    life = life_if_any(threshold, p, fixed_level)
    if require is not None:
        require, level = positive("require", require), one_sided(level)
        if life is None:
            raise ValueError(say("`require` is a life; give a `threshold` too."))
    resolution, rounded = checked_resolution(resolution), switch("rounded", rounded)
    if rounded and resolution is None:
        raise ValueError(say("`rounded=True` needs the gauge's step; give a resolution."))
    limit = resolution if censor_below is None else positive("censor_below", censor_below)
    model, blank = (
        through_gauge(process, limit, resolution if rounded else None),
        Sample.blank(design),
    )
    if rounded and censor_below is None:
        model = as_fitted(model, blank)
    model = measuring(life, model, model)
    if reading_count(design) < (least := model.design_rules.fewest_readings):
        raise ValueError(f"The design has too few readings to refit; give from {least} up.")
    model.design_rules.require_enough(design)
    covariance = invert(fisher_information(model, design))[0]
    if np.isnan(covariance).any():
        raise ValueError(
            "This design cannot tell the parameters apart; "
            "use more or longer intervals, or a finer resolution."
        )

    truth, promised = estimates(model, life), variances(model, covariance, life)
    values = {name: np.full(runs, np.nan) for name in truth}
    covered, passes = dict.fromkeys(truth, 0), 0
    with working("Simulating", anywhere=True) if progress is True else nullcontext():
        for batch in blank.batches(runs, model.estimator.relative_cost):
            with working(f"run {batch.start:,} of {runs:,}") if progress is True else nullcontext():
                sample = model.draw(rng, blank, len(batch))
                fitted, found, profile = _refit(model, sample, life, level)
                with np.errstate(all="ignore"):
                    held = profile.covers(model)
                    passes += _passes(profile, found[LIFE], require) if require else 0
            for name in truth:
                values[name][batch.start + fitted] = found[name]
                covered[name] += int(held[name].sum())
            if callable(progress):
                progress(batch.stop, runs)

    failed = int(np.isnan(next(iter(values.values()))).sum())
    _report_failures(failed, runs)
    quantities = {
        name: Performance.of(values[name], covered[name], float(value), promised[name])
        for name, value in truth.items()
    }
    passed = passes / runs if require else None
    return Simulation(runs=runs, failed=failed, level=level, quantities=quantities, passed=passed)


@np.errstate(all="ignore")
def _refit(
    model: Model, sample: Sample, life: VOptimality | None, level: float
) -> tuple[np.ndarray, dict[str, np.ndarray], Profile]:
    """The runs that have finite estimates, those estimates, and their profile likelihood."""
    data = model.reduce(sample)
    points = model.estimator.estimate(data)
    found = {name: value[:, 0] for name, value in estimates(model.at(points), life).items()}
    good = np.flatnonzero(np.all([np.abs(x) < _TOO_LARGE for x in found.values()], axis=0))
    profile = Profile(model, data[good], points[good], level, life)
    return good, {name: value[good] for name, value in found.items()}, profile


def _passes(profile: Profile, lives: np.ndarray, require: float) -> int:
    """How many runs' lower bounds reach the requirement: it lies below their interval."""
    if not (runs := np.flatnonzero(lives > require)).size:
        return 0
    floor = replace(profile, level=2 * profile.level - 1).floor(LIFE)[runs]
    best = profile.best_at(LIFE, require, profile.points[runs], runs)
    return int(np.sum(profile.retry(LIFE, require, best, runs).loglik < floor))


def _report_failures(failed: int, runs: int) -> None:
    message = f"{failed:,} of {runs:,} runs have no finite estimate"
    remedy = "use more readings, longer intervals or a finer resolution."
    if runs - failed < 2:
        raise ValueError(f"{message}; {remedy}")
    if failed:
        warnings.warn(f"{message}, and are left out; {remedy}", FitWarning, stacklevel=3)
