"""Files into the survey file."""
