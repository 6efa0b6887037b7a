"""From readings to a model: the fit, its intervals, and simulation."""
