"""Gridding, and filters in the wavenumber domain."""
