"""Results derived from a survey file. Screens, commands and reports only show these."""
