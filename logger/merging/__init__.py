"""Joining the survey files of several laptops."""
