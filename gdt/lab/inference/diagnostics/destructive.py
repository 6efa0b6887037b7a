"""How the checks and their words change where a reading destroys the unit."""

from __future__ import annotations

import numpy as np
from scipy.special import ndtri

from gdt.lab.models.gamma.process import ExtendedGammaProcess
from gdt.lab.readings import Readings
from gdt.likelihood import IntervalSums

ALL_SPREAD = (
    "A spread alone could explain the scatter at these ages, so α has no upper limit, and its "
    "value is a poor one to plan from. To measure it, break some younger units."
)


def spread_outweighs_noise(model: ExtendedGammaProcess, data: Readings) -> bool:
    """Whether the units were broken, and their own rates part them by more than the gauge errs."""
    if not (data.destructive and model.unit_spread):
        return False
    return bool(model.unit_spread * np.median(data.increments) > (model.noise or 0))


def about_spread(data: Readings | IntervalSums) -> str:
    """What to add to the evidence that units differ."""
    if isinstance(data, Readings) and data.destructive:
        return "; a broken unit shows this only through how the scatter grows with age"
    return ""


def ages_seen(data: Readings) -> int:
    """At how many times the path is seen: in one unit or, if a reading destroys it, in several."""
    return np.unique(data.end).size if data.destructive else int(np.bincount(data.unit).max())


def hides_failures(data: Readings, noise: float) -> bool:
    """One noisy reading does not show whether a unit had failed."""
    return data.destructive and noise > 0


def unseen_starts(data: Readings, noise: float) -> np.ndarray | None:
    """Typical starts about their mean, if none is seen and the noise is their real scatter."""
    return noise * ndtri((np.arange(200) + 0.5) / 200) if data.destructive else None
