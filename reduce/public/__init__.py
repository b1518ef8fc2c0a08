"""Whole reductions on plain arrays, for `tieback.reduce` to export.

Each checks what it is given, and then calls the code that the application calls. Results are
dataclasses and options are keywords, so that either can be added to without breaking a program.
"""
