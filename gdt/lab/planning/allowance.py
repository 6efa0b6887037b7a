"""What a plan allows for beyond its pilot's chosen model, because the final analysis will."""

from __future__ import annotations

from dataclasses import dataclass

from gdt.lab.models.base import Model
from gdt.lab.models.design_rules import Minimum

# Two inspections fit any power exactly, and leave nothing with which to check it.
TO_CHECK_THE_PATH = Minimum(3, "Two inspections cannot check a curved path")
# The information takes the noise as known, but the final fit must estimate it. From three
# inspections it may put all the scatter down to noise.
TO_SEE_THE_NOISE = Minimum(6, "Few inspections can hardly tell the gauge's noise from the wear's")


@dataclass(frozen=True)
class Allowance:
    """It goes with planning values that already have the wider model's parts.

    Attributes
    ----------
    parts
        Those that the margin allows for, by their keys in JSON.
    unseen
        Those that the test is too small to show.
    inspections
        The fewest that the plan should have, if that is more than the model needs.
    rivals
        Planning values with the other place of stress. The margin is the widest of all.
    """

    parts: tuple[str, ...]
    unseen: tuple[str, ...] = ()
    inspections: Minimum = Minimum()
    rivals: tuple[Model, ...] = ()
