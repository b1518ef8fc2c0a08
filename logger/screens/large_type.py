"""The verdict in letters three rows high, to be read from beside the meter."""

_LETTERS = {
    "P": ("█▀▀▄", "█▄▄▀", "█   "),
    "A": ("▄▀▀▄", "█▄▄█", "█  █"),
    "S": ("▄▀▀▀", "▀▄▄ ", "▄▄▄▀"),
    "F": ("█▀▀▀", "█▄▄ ", "█   "),
    "I": ("▀█▀", " █ ", "▄█▄"),
    "L": ("█   ", "█   ", "█▄▄▄"),
}


def large(word: str) -> list[str]:
    return [" ".join(row) for row in zip(*(_LETTERS[letter] for letter in word), strict=True)]
