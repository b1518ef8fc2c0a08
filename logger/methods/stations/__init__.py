"""The stations as a crew sees them: planned, read and to be read again, and the way to each."""
