"""Names that are unique across campaigns and sort in the order in which things happened."""

import os
import re
from collections.abc import Iterable, Iterator
from datetime import UTC, datetime, timedelta
from itertools import count

from .files import safe_name

_STAMP = re.compile(r"2\d{7}T\d{6}\.\d{6}")
_ID = re.compile(rf"{_STAMP.pattern}_[A-Z0-9-]+_[0-9A-F]{{8}}", re.IGNORECASE)


def now_utc() -> datetime:
    return datetime.now(UTC)


def stamps_after(names: Iterable[str]) -> Iterator[datetime]:
    """Rising times from now, or from just after the newest name if the clock has gone back.

    A plain counter would also survive the clock, but merged campaigns would then interleave.
    """
    first = max(now_utc(), datetime(2000, 1, 1, tzinfo=UTC))
    for stamp in sorted((found[0] for found in map(_STAMP.match, names) if found), reverse=True):
        try:
            newest = datetime.fromisoformat(stamp).replace(tzinfo=UTC)
        except ValueError:
            continue
        first = max(first, newest + timedelta(microseconds=1))
        break
    return (first + timedelta(microseconds=step) for step in count())


def is_id(text: str) -> bool:
    """An id becomes part of file names, so one read from a file must not be a path."""
    return re.fullmatch(r"\w[\w.-]*", text, re.ASCII) is not None


def id_in(name: str) -> str | None:
    """The id within a file's name, in lower case, whatever a copy has added around it."""
    found = _ID.search(name)
    return found[0].lower() if found else None


def new_id(stamp: datetime, location: str) -> str:
    return f"{stamp:%Y%m%dT%H%M%S.%f}_{safe_name(location)}_{os.urandom(4).hex()}"
