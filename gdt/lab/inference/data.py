"""A user's data, as a model takes them."""

from __future__ import annotations

from typing import Any

from gdt.errors import require
from gdt.lab.readings import Readings
from gdt.likelihood import IntervalSums


def observed(data: Readings | IntervalSums) -> Any:
    """What a model's `reduce` takes: a `Sample`, or the sums as they are."""
    require("data", data, (Readings, IntervalSums), "gdt.read_readings(...) or gdt.IntervalSums")
    return data.sample if isinstance(data, Readings) else data
