"""Plans for a lab: whole numbers, plain words, JSON and the schedule sheet."""
