"""Flat layers beneath a sounding: what DC, MT and TEM would read, and the way back."""
