"""SQLite's errors, as a cause and a remedy."""

DAMAGED = (
    "it is damaged. Keep it with any -wal file, and go on in a backup or a new survey; "
    "the .recover command of sqlite3 salvages what it can"
)
# By the start of the error's name.
_ADVICE = {
    "SQLITE_FULL": "the disk is full; make room",
    "SQLITE_IOERR": "the disk is full, failing or unplugged; make room, or check it",
    "SQLITE_READONLY": "the disk or the file is read-only; unlock it, or work on a copy",
    "SQLITE_CANTOPEN": "its folder is read-only, full or gone; work on a copy elsewhere",
    "SQLITE_BUSY": "another program is writing to the file; close it",
    "SQLITE_CORRUPT": DAMAGED,
    "SQLITE_NOTADB": DAMAGED,
}


def store_trouble(error: Exception) -> str:
    """Any other error speaks for itself."""
    name = "_".join(getattr(error, "sqlite_errorname", "").split("_")[:2])
    return _ADVICE.get(name, str(error))
