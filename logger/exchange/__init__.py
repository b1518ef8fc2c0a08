"""Readings into a survey from files, and out of it again."""
