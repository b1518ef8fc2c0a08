"""The one error that is the user's to correct."""


class InputError(ValueError):
    """Bad usage or input. The message names the place, the cause and the remedy."""
