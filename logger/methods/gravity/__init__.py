"""Gravity, from the dial to the complete Bouguer anomaly."""
