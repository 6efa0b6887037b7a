"""Pictures of fits and plans."""
