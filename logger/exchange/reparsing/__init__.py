"""Rebuilding readings from the bytes that the survey kept."""
