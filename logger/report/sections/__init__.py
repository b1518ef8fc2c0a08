"""One module per section, with its `ORDER` and `section(snapshot)`: None if it has no use."""
