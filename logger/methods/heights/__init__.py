"""Levelling and barometric heighting in the field. The heights themselves are in `survey`."""
