"""Total-field magnetics: the base record, and the main field."""
