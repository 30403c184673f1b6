"""The zero of a controller that only counts, kept from one program to the next.

Opening its port resets many a board, so the computer has to remember where the platform was left.
"""

import json
import math
from contextlib import suppress

from ..errors import InstrumentError
from ..links.link import Link

RESTARTED = "The platform's controller restarted and lost its position."


class Count:
    """Angles are the motor's. Once the zero is lost, they go on as the best guess there is."""

    def __init__(self, link: Link, kind: str, tolerance_deg: float) -> None:
        self.known = False
        self.why_lost = "The platform's position is not known yet."
        self.angle_deg = 0.0
        self._link = link
        self._kind = kind
        """A note that was written under other units or commands says nothing."""
        self._tolerance_deg = tolerance_deg
        self._offset_deg: float | None = None
        self._recalled = False
        self._written = ""

    def read(self, raw_deg: float) -> float:
        """The angle at one of the controller's own readings."""
        if self._offset_deg is None:
            self._offset_deg = raw_deg - self.angle_deg
        self.angle_deg = raw_deg - self._offset_deg
        return self.angle_deg

    def raw_deg(self, angle_deg: float) -> float:
        return angle_deg + (self._offset_deg or 0.0)

    def recall(self, raw_deg: float | None, *, unbroken: bool | None, can_home: bool) -> None:
        """Once, on connecting. `unbroken` is None if nothing shows whether the power was off."""
        if self._recalled:
            return
        self._recalled = True
        try:
            note = json.loads(self._link.notebook.read_text("utf-8")) if self._link.notebook else {}
            kind, known, left_deg, left_raw_deg = note["kind"], note["known"], *note["deg"]
            if kind != self._kind or not math.isfinite(left_deg + left_raw_deg):
                return
        except (OSError, ValueError, KeyError, TypeError):
            return
        self.angle_deg, self._offset_deg = left_deg, None
        same = raw_deg is None or abs(raw_deg - left_raw_deg) <= self._tolerance_deg
        self.known = known is True and same and (not can_home if unbroken is None else unbroken)
        if self.known and raw_deg is not None:
            self._offset_deg = left_raw_deg - left_deg
        if self.known and unbroken is None:
            self._link.notices.append(
                "The platform is taken to stand where beambook last left it. If it has been "
                "turned since, by hand or by another program, set the zero again."
            )

    def lose(self, why: str, *, count_too: bool = True) -> None:
        if self.known:
            self.known, self.why_lost = False, why
        if count_too:
            self._offset_deg = None
        if self._recalled:
            self.note_rest()

    def mark(self, known: bool) -> None:
        """The platform stands at 0°; or it is about to be turned there by hand."""
        self._offset_deg = None if self._offset_deg is None else self.raw_deg(self.angle_deg)
        self.known, self.angle_deg = known, 0.0
        self.note_rest()

    def note_move(self, target_deg: float) -> None:
        """If the program dies now, the move runs to its end unseen."""
        try:
            self._write(False, target_deg)
        except OSError as error:
            _refuse_stale_note(self._link, error)

    def note_rest(self) -> None:
        if self._recalled:
            with suppress(OSError):
                self._write(self.known, self.angle_deg)

    def _write(self, known: bool, angle_deg: float) -> None:
        note = {"kind": self._kind, "known": known, "deg": [angle_deg, self.raw_deg(angle_deg)]}
        if (path := self._link.notebook) is not None and (
            text := json.dumps(note)
        ) != self._written:
            self._written = ""
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(text, "utf-8")
            self._written = text


def note_turns(link: Link, reads_deg: float, turns: int) -> None:
    """An endless table keeps its position, but cannot say which way round its cable is wound."""
    if link.notebook is not None:
        with suppress(OSError):
            link.notebook.parent.mkdir(parents=True, exist_ok=True)
            link.notebook.write_text(json.dumps({"reads_deg": reads_deg, "turns": turns}), "utf-8")


def noted_turns(link: Link, reads_deg: float) -> int:
    """Zero, unless it still reads as it did."""
    with suppress(OSError, ValueError, KeyError, TypeError):
        note = json.loads(link.notebook.read_text("utf-8")) if link.notebook else {}
        if abs(note["reads_deg"] - reads_deg) < 1:
            return int(note["turns"])
    return 0


def doubt_note(link: Link) -> None:
    """Something other than the driver is about to talk to the controller, and may move it."""
    try:
        if link.notebook is not None:
            note = json.loads(link.notebook.read_text("utf-8"))
            link.notebook.write_text(json.dumps(note | {"known": False}), "utf-8")
    except (ValueError, TypeError):
        pass  # Nobody will believe that note.
    except OSError as error:
        _refuse_stale_note(link, error)


def _refuse_stale_note(link: Link, error: OSError) -> None:
    """The old note would pass for the truth at the next connection."""
    if link.notebook is not None and link.notebook.is_file():
        raise InstrumentError(
            f"The platform's position cannot be saved in {link.notebook} "
            f"({error.strerror}). Free some disk space, or delete that file."
        ) from error
