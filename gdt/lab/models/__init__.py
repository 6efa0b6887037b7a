"""Wear and its reading: the base class `Model`, the gamma process, and the gauges."""
