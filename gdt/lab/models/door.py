"""What the core asks of the lab, for a process, a design or a gauge that the paper lacks."""

from __future__ import annotations

from functools import cache

import numpy as np

from gdt.design import Design
from gdt.errors import say
from gdt.lab.models.gamma.process import ExtendedGammaProcess, as_model
from gdt.lab.models.gauge.gauges import through_gauge
from gdt.lab.models.schedule import schedules
from gdt.process import GammaProcess, Process
from gdt.special import invert


@cache
def extended(kind: type[GammaProcess]) -> type[ExtendedGammaProcess]:
    """The class that stands in for `GammaProcess`, or for a user's subclass of it."""
    if kind is GammaProcess:
        return ExtendedGammaProcess
    if issubclass(kind, ExtendedGammaProcess):
        return kind
    return type(kind.__name__, (kind, ExtendedGammaProcess), {})


def information(process: Process, design: Design, resolution: float | None) -> np.ndarray:
    """The Fisher information of any design, under any model."""
    as_model(process).design_rules.require_suited(design)
    return through_gauge(process, resolution).total_information(schedules(design))


def why_no_objective(process: Process, design: Design, resolution: float | None) -> str | None:
    """The cause and the remedy, where a criterion has no value; None if it is only out of range."""
    model = as_model(process)
    model.design_rules.require_enough(design)
    if resolution:
        cause = f"At a resolution of {resolution:g} this design sees almost no wear"
        return say(f"{cause}; lengthen its intervals or give a finer `resolution`.")
    if not np.isnan(invert(information(model, design, None))[1]):
        return None
    more = "spread the levels of stress" if model.links else "check the planning values"
    return f"This design cannot tell the parameters apart; add inspection times, or {more}."
