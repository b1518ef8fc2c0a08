"""The parts of the resistivity tab."""
