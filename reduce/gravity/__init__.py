"""Gravity: from the dial to the anomaly."""
