"""Pictures. Each is a function from results to a matplotlib Figure, and is imported late."""
