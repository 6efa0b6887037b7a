"""The style of every figure, and the fingerprints by which the book checks its own."""
