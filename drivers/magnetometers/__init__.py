"""Magnetometer records, which read the same down a cable as in a dump file."""
