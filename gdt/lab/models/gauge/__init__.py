"""The process as a gauge shows it: censored, rounded, with measurement error, or by breaking it."""
