"""How far a life lies beyond the readings, and whether they are enough to place it."""

from __future__ import annotations

from typing import Any

import numpy as np

from gdt.criteria import VOptimality
from gdt.display import number
from gdt.lab.inference.estimation import Estimation
from gdt.lab.inference.profile import LIFE
from gdt.lab.inference.trust import Fault, concern
from gdt.lab.readings import Readings

# Ordinary tests, simulated and public, stay under both: tests/benchmarks/bench_warnings.py.
FAR = 20  # the life over the longest exposure: the time in use that wears as the test did
TOO_FAR = 1000  # the life over the length of the test
WIDE = 100  # the ratio of a life's 95% limits
# With fewer increments than this beyond the parameters, the scatter's upper 95% limit is over
# two and a half times its estimate, and so is that of any margin planned from it.
_FEWEST_SPARE = 5


def ratios(fit: Estimation, time: float) -> dict[str, Any]:
    """A life of `time`, over the length of the test and over the longest exposure."""
    rows: Any = fit.data.sample if isinstance(fit.data, Readings) else fit.data
    length = exposure = float(rows.end.max())
    if fit.process.links:
        paced = np.exp(fit.process.stress.log_factor(rows.stress)) * (rows.end - rows.begin)
        exposure = float(rows.by_unit(paced).max())
    return {"over_test": time / length, "over_exposure": time / exposure}


def in_words(fit: Estimation, time: float, subject: str = "the life", test: str = "test") -> str:
    """What `ratios` finds."""
    over_test, over_exposure = ratios(fit, time).values()
    if max(over_test, over_exposure) <= 1:
        return f"none; the life lies within the {test}"
    words = f"{subject} is {_times(over_test)} the length of the {test}"
    if fit.process.links:
        words += f", and {_times(over_exposure)} the time in use that its highest stress stands for"
    return words


def _times(ratio: float) -> str:
    return f"{number(float(f'{ratio:.2g}'), 2)} times"


def too_far(fit: Estimation, time: float) -> list[str]:
    """A warning, if a life of `time` rests far more on the model than on the readings."""
    over_test, over_exposure = ratios(fit, time).values()
    if over_test <= TOO_FAR and over_exposure <= FAR:
        return []
    fault = in_words(fit, time, "it", "test so far")
    remedy = "Test for longer" + (", or nearer the stress of use." if fit.process.links else ".")
    if over_test > TOO_FAR:
        message = f"The readings cannot support such a life: {fault}. {remedy}"
        return [concern(Fault.OUT_OF_REACH, message)]
    doubt = "A bend too slight to see would change it greatly. Test for longer."
    return [concern(Fault.EXTRAPOLATED, f"The life is a long extrapolation: {fault}. {doubt}")]


def too_few(fit: Estimation, life: VOptimality | None) -> list[str]:
    """A warning, if the scatter or the life is so unsure that no plan can keep its margin."""
    limits = fit.interval(LIFE, life=life) if life else None
    if fit.increments - len(fit.family.scales) < _FEWEST_SPARE:
        fault = f"{fit.increments} increments say little of the scatter, and so of the life"
    elif limits and limits.high > WIDE * limits.low:
        fault = f"The readings do not fix the life to within a factor of {WIDE}"
    else:
        return []
    remedy = "This pilot cannot support a promise of precision; add units or readings."
    return [concern(Fault.TOO_FEW, f"{fault}. {remedy}")]
