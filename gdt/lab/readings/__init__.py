"""Pilot data: the `Readings` class, and `read_readings` in `gdt.lab.readings.read`."""

from gdt.lab.readings.data import Readings
from gdt.lab.readings.options import ReadingsWarning

__all__ = ["Readings", "ReadingsWarning"]
