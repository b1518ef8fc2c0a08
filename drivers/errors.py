"""The one error that is the user's to correct."""

from collections.abc import Iterator
from contextlib import contextmanager


class InputError(ValueError):
    """Bad usage or input. The message names the place, the cause and the remedy."""


@contextmanager
def blaming(place: object) -> Iterator[None]:
    """Name this place in any bad input of the block. Too slow to put round each base reading."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from error
