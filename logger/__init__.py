"""The application. Its public interface is the class `Survey`."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from tieback.logger.survey import Survey

__all__ = ["Survey"]


def __getattr__(name: str) -> Any:
    # Imported on first use, so that `tieback --help` loads none of it.
    if name == "Survey":
        from tieback.logger.survey import Survey

        return Survey
    raise AttributeError(name)
