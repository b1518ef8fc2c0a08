"""Sections along a line: gravity bodies, basement relief and resistivity."""
