"""Other forms of the model for the same data: which fits best, and what the choice costs.

Fits are ranked by BIC, which is −2 × the log-likelihood, plus log N for each parameter.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from gdt.criteria import VOptimality
from gdt.display import Summary, number
from gdt.errors import say
from gdt.lab.inference.diagnostics.checks import WARN_BELOW
from gdt.lab.inference.estimation import Estimation
from gdt.lab.inference.forms import Form
from gdt.lab.inference.maxima import Maxima
from gdt.lab.inference.trust import Fault, concern
from gdt.lab.inference.widest import ALIKE
from gdt.lab.models.gauge import gauges
from gdt.lab.times import with_unit
from gdt.progress import working

DISAGREE = 1.5  # a ratio of lives


def bic(fit: Estimation) -> float:
    """A censored increment counts as a density over the step, as it would with noise."""
    step = gauges.censoring_step(fit.model)
    log_likelihood = fit.log_likelihood - (fit.censored * math.log(step) if step else 0)
    return len(fit.family.scales) * math.log(fit.increments) - 2 * log_likelihood


def search(first: Form, data: Any) -> Estimation:
    """The best fit, with those met on the way down. Each step adds a part or takes one away."""
    found: list[Estimation] = []
    tried: list[Form] = []
    refusals, waiting, maxima = [], [first], Maxima()
    while waiting := [form for form in waiting if form not in tried]:
        for form in waiting:
            tried.append(form)
            try:
                with working(str(form)):
                    found.append(Estimation.of(data, form, maxima))
            except ValueError as refusal:  # the data cannot support this form
                refusals.append((form, refusal))
        found.sort(key=bic)
        best, model = (found[0].form, found[0].model) if found else (first, None)
        waiting = list(best.neighbours(first, model, data))
    if not found:
        raise refusals[0][1]
    return replace(found[0], candidates=tuple(found), given_up=tuple(refusals), asked=first)


def rivals(fit: Estimation, mended: bool) -> Iterator[Form]:
    """The forms to set beside a fit; with `mended`, those that its failed checks ask for too."""
    return fit.form.rivals(_failed(fit) if mended else set(), searched=bool(fit.candidates))


def _failed(fit: Estimation) -> set[str]:
    """The failed checks, less those that only confirm a part that the model has."""
    failed = (name for name, check in fit.checks.items() if check.p_value < WARN_BELOW)
    return {name for name in failed if not fit.form.allows_for(name)}


def advice(fit: Estimation, others: list[Estimation], life: VOptimality | None) -> list[str]:
    """Name any rival that fits better, or that fits alike and disagrees on the life."""
    found: list[str] = []
    told = set()
    for other in sorted(others, key=bic):
        gain, ours, theirs = bic(fit) - bic(other), _life(fit, life), _life(other, life)
        added = len(other.family.scales) > len(fit.family.scales)
        lives = ""
        if life and ours and theirs:
            lasts = with_unit(theirs, fit.time_unit)
            lives = f", and its {100 * life.p:g}% life is {lasts}, not {number(ours)}"
        differs = not 1 / DISAGREE < theirs / ours < DISAGREE if ours and theirs else None
        auto = ', or `model="auto"`' if fit.form.leads_to(other.form) else ""
        apart = not fit.form.extrapolates_like(other.form)
        if gain > (0 if added else ALIKE):
            verdict = f"fits better (BIC lower by {gain:.1f}){lives}. Use it{auto}."
            fault = Fault.BETTER_MODEL if differs else Fault.MISFIT
        elif other in fit.candidates and not apart:  # the life's interval allows for it
            continue
        elif gain > -ALIKE and (differs or (differs is None and apart)):
            lives = lives.replace("and", "yet") or ", yet it may give a very different life"
            verdict = f"fits about as well{lives}. These readings cannot tell which is right."
            fault = Fault.RIVAL
        else:
            continue
        if (kind := (gain > 0, apart)) in told:  # the best of each kind will do
            continue
        told.add(kind)
        message = say(f"The model with {fit.form.changes_to(other.form)} {verdict}")
        found.append(concern(fault, message))
    return found


def _life(fit: Estimation, life: VOptimality | None) -> float | None:
    """None if there is no threshold, or this fit puts the life out of range."""
    try:
        return float(fit.process.quantile(life.threshold, life.p)) if life else None
    except ValueError:
        return None


def as_rows(fits: tuple[Estimation, ...], life: VOptimality | None) -> list[dict[str, Any]]:
    """The candidates, ready for JSON."""
    return [
        {
            "model": str(fit.form),
            **fit.process.to_dict(),
            "log_likelihood": fit.log_likelihood,
            "bic": bic(fit),
            "life": _life(fit, life),
            "chosen": fit is fits[0],
        }
        for fit in fits
    ]


def given_up(chosen: Estimation) -> list[dict[str, str]]:
    """The forms that had no fit, ready for JSON."""
    return [{"model": str(form), "reason": refusal.args[0]} for form, refusal in chosen.given_up]


def as_table(chosen: Estimation, life: VOptimality | None) -> Summary:
    """The candidates, and the forms that were given up, for a reader."""
    rows, fits = [], chosen.candidates
    for row in as_rows(fits, life):
        gap = "chosen" if row["chosen"] else f"BIC +{row['bic'] - bic(fits[0]):.1f}"
        lasts = ""
        if life and row["life"]:
            lasts = f", {100 * life.p:g}% life {with_unit(row['life'], fits[0].time_unit)}"
        rows.append((row["model"], f"log-likelihood {row['log_likelihood']:.1f}{lasts} ({gap})"))
    rows += [(row["model"], say("given up. {}", row["reason"])) for row in given_up(chosen)]
    return Summary("Models compared; the lowest BIC is chosen", rows)
