"""The one unit or reading that drives an answer: it is out of line, and the life hangs on it."""

from __future__ import annotations

from contextlib import suppress
from typing import NamedTuple

import numpy as np

from gdt.criteria import VOptimality
from gdt.display import number
from gdt.errors import say
from gdt.lab.inference import choice
from gdt.lab.inference.diagnostics import outliers
from gdt.lab.inference.diagnostics.checks import WARN_BELOW
from gdt.lab.inference.diagnostics.outliers import Suspect
from gdt.lab.inference.estimation import Estimation
from gdt.lab.inference.forms import Form
from gdt.lab.inference.maxima import Maxima
from gdt.lab.inference.trust import Fault, concern
from gdt.lab.models.gamma.process import ExtendedGammaProcess
from gdt.lab.readings import Readings
from gdt.lab.readings.options import short
from gdt.lab.times import with_unit
from gdt.progress import working

SWAYS, DRIVES = 1.1, 1.25  # ratios of the lives with and without: worth a word, and grave


class Outlier(NamedTuple):
    """A suspect that the other readings make improbable, and the fit without it."""

    suspect: Suspect
    rest: Estimation


def outlier(fit: Estimation) -> Outlier | None:
    """Screen the readings, and refit only without a suspect."""
    data = fit.data
    if not (isinstance(data, Readings) and isinstance(fit.process, ExtendedGammaProcess)):
        return None
    for suspect in outliers.suspects(fit, data):
        if suspect.time is None and len(data.labels) == 1:
            continue  # nothing would be left to judge it by
        with working("without an outlier"):
            others = data.without(suspect.unit, suspect.time)
            rest = _refit(fit, others)
            if rest and outliers.p_value(suspect, data, rest) < WARN_BELOW:
                with suppress(ValueError):  # fit afresh, as the user would: it may sway the choice
                    if fit.asked:
                        rest = choice.search(_suited(fit.asked, data, others), others)
                    else:
                        rest = Estimation.of(others, rest.form)
                return Outlier(suspect, rest)
    return None


def _suited(form: Form, data: Readings, others: Readings) -> Form:
    """The form, less any noise that only the suspect called for."""
    return form._replace(noise=None) if data.noise and not others.noise else form


def _refit(fit: Estimation, others: Readings) -> Estimation | None:
    """The same form for the other readings, less a spread if they are too few to show it."""
    assert isinstance(fit.data, Readings)
    form = _suited(fit.form, fit.data, others)
    for each in (form, form._replace(units_differ=False))[: 1 + form.units_differ]:
        try:
            return Estimation.of(others, each, Maxima(near=fit.model))
        except ValueError:
            continue
    return None


def driver(fit: Estimation, found: Outlier, life: VOptimality | None) -> list[str]:
    """A warning, if the life changes much without the outlier.

    With no threshold, the time to a typical unit's last wear stands in for the life.
    """
    data, (suspect, rest) = fit.data, found
    assert isinstance(data, Readings) and isinstance(rest.data, Readings)
    if life:
        name, p, threshold = f"the {100 * life.p:g}% life", life.p, life.threshold
    else:
        p, threshold = 0.1, float(np.median(rest.data.sample.by_unit(rest.data.increments)))
        name = f"the time by which 10% of units wear by {number(threshold, 3)}"
    try:
        limit = data.limit_behind(threshold)  # a level is another amount from another start
        theirs = threshold if limit is None else rest.threshold(limit)
        lives = fit.process.quantile(threshold, p), rest.process.quantile(theirs, p)
    except ValueError:
        return []
    if (ratio := max(lives) / min(lives)) < SWAYS:
        return []
    item, also = data.labels[suspect.unit], ""
    if suspect.time is not None:
        item += f"={data.as_typed(suspect.unit, suspect.time)}"
    if not fit.asked and fit.form.units_differ and not rest.form.units_differ:
        also = say(", and drop `units_differ`, which the others cannot support")
    effect = f"Without it {name} is {with_unit(lives[1], data.time_unit)}, not {number(lives[0])}"
    remedy = say('Check it; to leave it out, give `leave_out="{}"`', item)
    message = say("{}. {}. {}{}.", _named(suspect, data, rest), effect, remedy, also)
    return [concern(Fault.DRIVEN if ratio > DRIVES else Fault.SWAYED, message)]


def _named(suspect: Suspect, data: Readings, rest: Estimation) -> str:
    unit, rows = short(data.labels[suspect.unit]), suspect.increments
    if suspect.time is not None:
        which = "reading" if suspect.time else "first reading"
        return f"The {which} of {data.name_of(suspect.unit, suspect.time)} is a probable slip"
    wear = data.increments[rows].sum()
    if rows.size < np.sum(data.unit == suspect.unit):
        where = data.name_of(suspect.unit, data.end[rows[0]])
        return f"There is a jump of {number(abs(wear), 3)} in {where}, and the unit is out of line"
    usual = np.exp(rest.process.shape_and_log_mean(data.sample)[1][rows]).sum()
    shown = f"wore by {number(wear, 3)}" if wear > 0 else "shows no wear"
    return f"Unit {unit} {shown}, where the others point to {number(usual, 3)}"
