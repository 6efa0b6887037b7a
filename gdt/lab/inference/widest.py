"""The widest models that the readings cannot rule out, and the life's interval over them.

A small test often fails to show a curve or a spread that is there, so the model that is chosen
is too simple, and its interval too narrow. The widest model has every such part, and holds the
simpler ones as special cases. Stress on the clock and on the size are not special cases of one
model, so each has its own widest.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import TYPE_CHECKING

from gdt.criteria import VOptimality
from gdt.errors import say
from gdt.lab.inference.data import observed
from gdt.lab.inference.diagnostics import hidden_noise
from gdt.lab.inference.forms import Form
from gdt.lab.inference.intervals import Interval
from gdt.lab.inference.profile import LIFE

if TYPE_CHECKING:
    from gdt.lab.inference.estimation import Estimation

ALIKE = 6.0  # a smaller gap in BIC is no strong evidence
# Noise is slow to fit, so it waits for a p-value under this. By simulation, noise that leaves a
# weaker sign does not harm the interval.
NOISE_HINT = 0.1
# What a model may allow for, by its key in JSON.
PARTS = {
    "power": "a curved path",
    "unit_spread": "units that differ",
    "noise": "a noisy gauge",
    "stress_on": "stress on the clock or on the size",
}


def models(fit: Estimation) -> tuple[Estimation, ...]:
    """For a chosen model, the widest fits. Those with its own place of stress come first."""
    tried = [each.form for each in fit.candidates]
    noise = next((form.noise for form in tried if form.noise), fit.form.noise)
    if noise is None and any(map(_may_hide_noise, _widest(fit, fit.form))):
        noise = "estimate"
    found: list[Estimation] = []
    for place in dict.fromkeys(form.stress_on for form in tried):
        form = fit.form._replace(stress_on=place)
        found += _widest(fit, form._replace(noise=noise)) or _widest(fit, form)
    ours = [each for each in found if each.form.stress_on == fit.form.stress_on] or [fit]
    to_beat = max(each.log_likelihood for each in ours) - ALIKE / 2
    return tuple(each for each in found if each in ours or each.log_likelihood > to_beat)


def _widest(fit: Estimation, form: Form) -> list[Estimation]:
    """The form with a curve and a spread; or, if the readings cannot support both, with either."""
    curved, unlike = form._replace(path="power"), form._replace(units_differ=True)
    for forms in [curved._replace(units_differ=True)], [curved, unlike], [form]:
        if found := [each for each in map(fit.in_form, forms) if each and _identified(each)]:
            return found
    return []


def _may_hide_noise(fit: Estimation) -> bool:
    return hidden_noise.p_value(fit.model, observed(fit.data)) < NOISE_HINT


def _identified(fit: Estimation) -> bool:
    try:
        return bool(fit.covariance.size)
    except ValueError:  # the readings cannot tell its parameters apart
        return False


def life_interval(fit: Estimation, level: float, life: VOptimality | None) -> Interval:
    """The chosen model's life, with limits that span its own interval and the widest models'."""
    estimate, low, high = fit.candidates[0].interval(LIFE, level, life)
    for wide in fit.widest:
        try:
            limits = wide.interval(LIFE, level, life)
        except ValueError:  # its life is out of range
            limits = Interval(estimate, 0.0, math.inf)
        low, high = min(low, limits.low), max(high, limits.high)
    return Interval(estimate, low, high)


def allowed_for(fit: Estimation) -> list[str]:
    """The parts that the life's interval allows for; none if the user named the model."""
    forms = [each.form for each in fit.widest]
    has = {
        "power": any(form.path == "power" for form in forms),
        "unit_spread": any(form.units_differ for form in forms),
        "noise": any(form.noise for form in forms),
        "stress_on": len({form.stress_on for form in forms}) > 1,
    }
    return [name for name in PARTS if has[name]]


def in_words(parts: Iterable[str], last: str = "and") -> str:
    """Those parts, as a phrase."""
    *others, final = (PARTS[name] for name in parts)
    return f"{', '.join(others)} {last} {final}" if others else final


def in_a_fit(fit: Estimation) -> tuple[str, str]:
    """The row of a fit's summary that says what the life's interval takes on trust."""
    if not fit.candidates:
        remedy = "" if fit.form.own else '; `model="auto"` allows for others'
        return "model", say(f"taken as known{remedy}")
    parts = allowed_for(fit)
    said = [f"the life's interval allows for {in_words(parts)}"] if parts else []
    if unseen := [name for name in ("power", "unit_spread") if name not in parts]:
        said.append(f"these readings cannot show {in_words(unseen, 'or')}, so none is assumed")
    return "model", "; ".join(["chosen from the readings", *said])
