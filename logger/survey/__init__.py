"""What every method shares: the file, its settings and stations, and where each station is."""

from tieback.logger import Survey

__all__ = ["Survey"]
