"""Total-field magnetics, worked out a day at a time so that a long season costs nothing extra."""
