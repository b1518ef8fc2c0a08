"""Station heights."""
