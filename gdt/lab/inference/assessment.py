"""Every check of a fit and of its life, gathered into one `Trust`."""

from __future__ import annotations

from gdt.criteria import VOptimality
from gdt.lab.inference import choice
from gdt.lab.inference.diagnostics import advice
from gdt.lab.inference.estimation import Estimation
from gdt.lab.inference.trust import Trust
from gdt.lab.inference.units import unequal_starts


def assess(fit: Estimation, life: VOptimality | None) -> Trust:
    """How far the fit can be trusted, and its estimate of any life."""
    rivals = [*fit.candidates[1:], *map(fit.in_form, choice.rivals(fit, life is not None))]
    found = (
        *advice.warnings(fit.checks, fit.model, fit.data, fit.interval),
        *choice.advice(fit, [rival for rival in rivals if rival], life),
        *unequal_starts(fit, life),
    )
    return Trust.of(found)
