"""Gravity results, from the reading to the anomaly."""
