"""Shallow ground temperature, and the chemistry of springs."""
