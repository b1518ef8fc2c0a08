"""Apparent resistivities, by sounding or line, with the doubts about each."""
