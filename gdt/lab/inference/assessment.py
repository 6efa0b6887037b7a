"""Every check of a fit and of its life, gathered into one `Trust`."""

from __future__ import annotations

from gdt.criteria import VOptimality
from gdt.errors import say
from gdt.lab.inference import choice
from gdt.lab.inference.diagnostics import (
    advice,
    anderson,
    between_files,
    evidence,
    influence,
    reach,
)
from gdt.lab.inference.diagnostics.checks import WARN_BELOW
from gdt.lab.inference.estimation import Estimation
from gdt.lab.inference.trust import Fault, Trust, concern, fault_of
from gdt.lab.inference.units import own_limits, unequal_starts
from gdt.lab.readings import Readings

_OF_THE_MODEL = Fault.BETTER_MODEL, Fault.MISFIT


def assess(fit: Estimation, life: VOptimality | None) -> Trust:
    """How far the fit can be trusted, and its estimate of any life."""
    data, found = fit.data, reach.too_few(fit, life)
    if life:
        time = float(fit.process.quantile(life.threshold, life.p))
        found += reach.too_far(fit, time) + unequal_starts(fit, life) + own_limits(fit, life)
    if life and isinstance(data, Readings):
        found += evidence.contradictions(fit, data, life, time)
        found += evidence.wrong_start(fit, data, life)
    if isinstance(data, Readings):
        found += evidence.abrupt_wear(data)
    driver = influence.driver(fit, odd, life) if (odd := fit.once(influence.outlier)) else []
    found += driver + _of_model(fit, life, slip_named=bool(driver))
    found += between_files.warnings(fit, fit.once(between_files.compare), life)
    unchecked = advice.link_unchecked(fit.checks, fit.model)
    return Trust.of(found, "the link could not be checked" if unchecked else "")


def _of_model(fit: Estimation, life: VOptimality | None, slip_named: bool) -> list[str]:
    """The model's warnings. Its failed tests and the model that mends them make a single one."""
    rivals = [*fit.candidates[1:], *map(fit.in_form, choice.rivals(fit, life is not None))]
    compared = choice.advice(fit, [rival for rival in rivals if rival], life)
    # A search has tried every remedy, and a better rival comes with its own.
    advised = not (fit.candidates or any(fault_of(x) in _OF_THE_MODEL for x in compared))
    misfits = advice.misfits(fit.checks, fit.model, fit.data, advised) + fit.once(_not_gamma)
    if misfits and fit.candidates:
        misfits.insert(0, "None of the models fits these readings well; the best is shown.")
    misfits += [x for x in compared if fault_of(x) in _OF_THE_MODEL]
    found = [x for x in compared if fault_of(x) not in _OF_THE_MODEL]
    if misfits:
        grave = Fault.BETTER_MODEL in map(fault_of, misfits)
        together = say(" ".join(["{}"] * len(misfits)), *misfits)
        found.append(concern(Fault.BETTER_MODEL if grave else Fault.MISFIT, together))
    return found + advice.warnings(fit.checks, fit.model, fit.data, fit.interval, slip_named)


def _not_gamma(fit: Estimation) -> list[str]:
    test = anderson.if_in_doubt(fit.model, fit.data) if isinstance(fit.data, Readings) else None
    if test is None or test.p_value >= WARN_BELOW:
        return []
    return [
        f"The increments do not look gamma (Anderson-Darling, p < {WARN_BELOW:g}), so the "
        "intervals are in doubt; see the probability plot."
    ]
