"""DC resistivity: soundings, traverses and multi-electrode lines."""
