"""A simulated field day."""
