"""What the field screen asks of each of its tabs."""

from typing import ClassVar

from textual.containers import Vertical
from textual.message import Message

from tieback.logger.recording.recorder import Recorder
from tieback.logger.survey.snapshot import Snapshot


class Tab(Vertical):
    """A tab shows results and computes none. The app keeps F1 to F3, F9, Ctrl-C, -Q and -T."""

    TITLE: ClassVar[str]
    ORDER: ClassVar[int]  # its place in the top line
    HELP_TEXT: ClassVar[str]

    class Changed(Message):
        """Posted after a tab wrote to the survey, so that results are derived again."""

    def __init__(self, recorder: Recorder) -> None:
        super().__init__(id=self.TITLE.lower())
        self.recorder = recorder

    @classmethod
    def wanted(cls, snapshot: Snapshot) -> bool:
        """Whether this survey has a use for the tab."""
        return True

    def entered(self) -> None:
        """It came to the front: put the focus where typing should go."""

    def show_results(self, snapshot: Snapshot) -> None:
        """Called when it comes to the front, and there whenever the survey changes."""

    def show_live(self) -> None:
        """Called a few times a second while it is in front."""

    def alarms(self) -> list[str]:
        """For the alarm line, whichever tab is in front. Called as often as `show_live`.

        One that begins with DANGER goes first.
        """
        return []
