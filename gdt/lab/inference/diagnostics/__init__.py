"""Checks of a fitted gamma process, and the warnings and refusals that follow from them."""
