"""Results into the files that other programs read."""
