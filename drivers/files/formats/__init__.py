"""One module per file format, each describing itself as FORMAT."""
