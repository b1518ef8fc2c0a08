"""Layered ground from DC, MT and TEM soundings."""
