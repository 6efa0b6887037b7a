"""Wear and its reading: the `Model` seam, and the gamma process that stands behind it."""
