"""Live instruments and the operator's entries into the survey file."""
