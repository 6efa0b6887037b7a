"""The gamma process with a curved path, unit-to-unit variability and stress."""
