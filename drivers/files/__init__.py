"""Readers that turn the bytes of a dump or a sheet into readings."""
