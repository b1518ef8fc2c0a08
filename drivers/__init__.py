"""The outside world into readings: protocols, file readers and the serial transport."""
