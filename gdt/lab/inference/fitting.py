"""Maximum likelihood, for any model."""

from __future__ import annotations

import warnings
from collections.abc import Sequence

import numpy as np

from gdt.errors import FitWarning, among, bad, switch
from gdt.lab.inference import choice
from gdt.lab.inference.data import observed
from gdt.lab.inference.diagnostics import refusals
from gdt.lab.inference.estimation import Estimation
from gdt.lab.inference.forms import Form
from gdt.lab.inference.result import Fit
from gdt.lab.models.base import Model
from gdt.lab.models.gamma.process import as_model
from gdt.lab.readings import Readings
from gdt.likelihood import IntervalSums
from gdt.process import Process
from gdt.progress import working


@working("Fitting")
def fit(
    data: Readings | IntervalSums,
    *,
    path: str = "linear",
    units_differ: bool = False,
    noise: float | str | None = None,
    resolution: float | None = None,
    warn: bool = True,
    model: Process | str | None = None,
    link: str | Sequence[str] | None = None,
    use: float | Sequence[float] | None = None,
    stress_on: str | None = None,
    acceleration: float | Sequence[float] | None = None,
) -> Fit:
    """Fit a gamma process by maximum likelihood.

    Parameters
    ----------
    data : Readings or IntervalSums
    path : {"linear", "power"}
        The mean path: e^γ t as in the paper, or e^γ t^b with b estimated too.
    units_differ : bool
        Give each unit its own rate, and estimate their `unit_spread`. It needs 3 units or more.
        If they are no more unlike than chance makes them, the estimate is exactly 0.
    noise : "estimate" or float, optional
        Each reading has a normal error, of unknown or of this standard deviation. By default,
        what `read_readings` was told.
    resolution : float, optional
        The gauge's step. By default it is the step that the readings show, and is used only if
        there are ties or limits. Readings rounded to it get their exact likelihood if over 1% are
        ties. Otherwise an increment below it counts only as "less than the resolution".
    warn : bool
        Whether to issue each of `Fit.warnings` as a `FitWarning`.
    model : "auto" or Model, optional
        "auto" adds or removes the curve, the spread and the noise, and moves the stress, one at a
        time while BIC falls. Parts that you ask for stay. `Fit.comparison` shows what was tried.
        The life's interval, and any plan, then allow for the models that were not ruled out.
        Or a model of your own, in place of the gamma process; the search starts from its values.
    link, use, stress_on
        For readings under stress, as in `ExtendedGammaProcess`. A schedule sheet brings its own.
        "arrhenius" follows a column that is marked as °F or kelvin, and so does `use`.
    acceleration : float or sequence of float, optional
        Each stress's coefficient, such as an activation energy in eV, if it is known. One level
        of stress is then enough, here and in plans. No interval allows for an error in it.

    Raises
    ------
    ValueError
        If the data are too few, show no wear or have no scatter.

    Examples
    --------
    >>> paths = [[1.2, 2.0, 3.9], [0.7, 2.4, 3.1], [1.6, 2.5, 3.4]]
    >>> result = fit(Readings.from_paths([100, 200, 300], paths))
    >>> round(result.process.alpha, 4), round(result.process.gamma, 4)
    (0.0738, -4.4606)
    """
    warn = switch("warn", warn)
    model = as_model(model) if isinstance(model, Process) else model
    if not isinstance(model, Model) and not among(model, None, "auto"):
        raise bad("model", model, "'auto', or leave it out")
    form = Form.asked(
        data,
        path=path,
        units_differ=units_differ,
        noise=noise,
        resolution=resolution,
        link=link,
        use=use,
        stress_on=stress_on,
        acceleration=acceleration,
        own=model if isinstance(model, Model) else None,
    )
    if isinstance(model, str):
        result = Fit.of(choice.search(form, data))
    else:
        result = Fit.of(Estimation.of(data, form))
    for message in result.warnings if warn else ():
        warnings.warn(message, FitWarning, stacklevel=3)
    return result


def log_likelihood(
    process: Process, data: Readings | IntervalSums, *, resolution: float | None = None
) -> float:
    """Return the log-likelihood of a process.

    An increment z over a clock step d adds its gamma log-density, with shape k = αd and rate
    λ = α e^(−γ): k log λ − log Γ(k) + (k − 1) log z − λz. One below the resolution r adds
    log P(Z < r) instead. Where units differ, each unit's likelihood is averaged over its rate.
    With `noise`, rounding or limits, it is averaged over the true levels. The chance of each
    new level is then held at 1e-300 or more, so a hopeless process scores better than it should.

    Parameters
    ----------
    process : GammaProcess
    data : Readings or IntervalSums
    resolution : float, optional
        The gauge's step. By default it is the readings' own, and is used only if there are ties.

    Examples
    --------
    >>> import gdt
    >>> readings = Readings.from_paths([1, 2], [[0.5, 2.0]])
    >>> round(log_likelihood(gdt.GammaProcess(alpha=1, gamma=0), readings), 10)  # exponential
    -2.0
    """
    sample, model = observed(data), refusals.as_read(process, data, resolution)
    with np.errstate(all="ignore"):
        value: float = model.log_likelihood(model.reduce(sample)).item()
    if not value < np.inf:  # −∞ is an answer: the process cannot have made the readings
        raise ValueError(
            "The likelihood is out of range; check that the parameters, above all the power, suit "
            "the readings' units of time and wear."
        )
    return value
