"""What the window remembers from one day to the next."""

from contextlib import suppress
from pathlib import Path
from typing import Self

from pydantic import BaseModel, Field

from ...acquisition.campaign import write_atomically

MOST_RECENT = 12


class Preferences(BaseModel):
    dark: bool | None = None
    """None follows the system."""
    sound: bool = True
    page: str = ""
    rig: str | None = None
    recent: dict[str, dict[str, str]] = Field(default_factory=dict)
    """Campaign folders, the latest first, each with what was typed into the pages."""

    @classmethod
    def read(cls, path: Path) -> Self:
        """Nothing here is worth an error: a missing or garbled file is a fresh start."""
        try:
            return cls.model_validate_json(path.read_bytes())
        except (OSError, ValueError):
            return cls()

    def write(self, path: Path) -> None:
        with suppress(OSError, ValueError):
            path.parent.mkdir(parents=True, exist_ok=True)
            write_atomically(path, self.model_dump_json(indent=2).encode())

    def visit(self, folder: Path) -> dict[str, str]:
        """Put a campaign at the top of the recent ones, and return what was typed in it."""
        typed = self.recent.pop(str(folder), {})
        self.recent = dict([(str(folder), typed), *self.recent.items()][:MOST_RECENT])
        return typed
