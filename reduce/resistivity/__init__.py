"""DC resistivity."""
