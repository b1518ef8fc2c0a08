"""The survey file. All SQL is in this folder."""
