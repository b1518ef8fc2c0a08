"""Sections along a line. Each has `notes` and a `table()` of the numbers in its picture."""
