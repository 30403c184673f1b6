"""Record one scan: stream it, then seal it."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress
from pathlib import Path
from types import TracebackType
from typing import Literal, Self

from ..notes import Event
from ..samples import Block, from_rows, to_rows
from ..scan import Header, Scan, Status
from .files import StorageError, remove, replacing, writing
from .growing_file import GrowingFile
from .locks import locked
from .scan_file import SEALED_SUFFIX, STREAM_SUFFIX, read_scan, write_sealed


def temporary_path(folder: Path, scan_id: str) -> Path:
    return folder / f".{scan_id}.tmp"


class ScanWriter:
    """Use it in a `with` block. However that block ends, the samples so far are kept."""

    def __init__(
        self,
        folder: Path,
        header: Header,
        log: Callable[[str], None],
        warn: Callable[[str], None],
        first_notes: Sequence[Event] = (),
    ) -> None:
        self.id = header.id
        self.scan: Scan | None = None
        """The stored scan, once it has ended in any way."""
        self._folder, self._header, self._log, self._warn = folder, header, log, warn
        self._events: list[Event] = []
        self._first_notes = first_notes
        self._ended = False

    def __enter__(self) -> Self:
        path = self._folder / f"{self.id}{STREAM_SUFFIX}"
        with writing(self._folder), ExitStack() as held:
            held.enter_context(locked(self._folder, self.id))
            self._stream = GrowingFile(path, temporary_path(self._folder, self.id), self._header)
            held.callback(self._stream.close)
            self._log(f"Scan {self.id} started at {self._header.details.place.location!r}.")
            self._held = held.pop_all()
        for note in self._first_notes:
            self.note(note)
        return self

    def __exit__(
        self, kind: type | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        if self._ended:
            return
        if error is None:
            self._end("aborted")
            return
        with suppress(OSError):  # The first fault is the one to tell; the stream file stays.
            if isinstance(error, Exception):
                self.note(f"Interrupted: {error or type(error).__name__}")
            self._end("interrupted" if isinstance(error, Exception) else "aborted")

    @property
    def samples(self) -> int:
        """The number of samples stored so far."""
        return self._stream.rows

    def append(self, block: Block) -> None:
        """Store a block. Once this returns, the block outlives a crash of the program."""
        with writing(self._stream.path):
            self._stream.append(to_rows(block))

    def note_dropout(self, start_s: float, end_s: float, reason: str) -> None:
        """Record that no samples were taken between two times, and why."""
        self._keep(Event(reason, float(start_s), float(end_s)))
        self._log(f"Scan {self.id} has a dropout from {start_s:.3f} s to {end_s:.3f} s: {reason}")

    def note(self, text: str | Event) -> None:
        """Keep a remark, or a mark made by `untrusted` or `caution`."""
        event = Event(text) if isinstance(text, str) else text
        self._keep(event)
        self._log(f"Scan {self.id}: {event.text}")

    def finish(self, status: Literal["complete", "aborted"] = "complete") -> Scan:
        """Seal the scan. Its file is never written again."""
        if self._ended or status not in ("complete", "aborted"):
            raise ValueError(f"A scan is finished once, as complete or aborted, not {status!r}.")
        return self._end(status)

    def _keep(self, event: Event) -> None:
        self._events.append(event)
        with suppress(OSError):  # If the disk has failed, the next block will say so.
            self._stream.add_event(event)

    def _end(self, status: Status) -> Scan:
        self._ended = True
        stream = self._stream
        with writing(stream.path), self._held:
            stream.set_status(status)
            try:
                with ThreadPoolExecutor(1) as thread:
                    self.scan = thread.submit(self._seal, status).result()
            except StorageError as error:
                # Sealing only saves space, so a full disk need not cost a walk back.
                stream.sync()
                self.scan = read_scan(stream.path)
                self._warn(f"The scan is safe in {stream.path.name}, but not compressed. {error}")
            else:
                stream.close()
                # Windows refuses while another program reads it. It is then hidden by the sealed
                # file, which has a name of its own for this reason, and is removed later.
                remove(stream.path)
        self._log(f"Scan {self.id} ended {status}, with {stream.rows} samples.")
        return self.scan

    def _seal(self, status: Status) -> Scan:
        path = self._folder / f"{self.id}{SEALED_SUFFIX}"
        events = tuple(self._events)
        parts = ((from_rows(rows), rows) for rows in self._stream.read_back())
        with replacing(path, temporary_path(self._folder, self.id)) as file:
            summary = write_sealed(file, self._header, status, events, self._stream.rows, parts)
        return Scan(**vars(self._header), path=path, status=status, summary=summary, events=events)
