"""The one numerical search for a design: from `starts`, by `moves` and `tuning`."""
