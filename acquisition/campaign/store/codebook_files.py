"""The codebooks in a campaign. A validation names its codebook only by the fingerprint."""

import hashlib
import json
from contextlib import suppress
from functools import lru_cache
from pathlib import Path

from ....learning import Codebook
from .files import names_in, to_json, write_atomically, writing

_VALIDATED = "validated"


def keep_codebook(folder: Path, codebook: Codebook) -> None:
    """Keep a copy of a codebook from outside, so that its validations can be judged without it."""
    if codebook in stored_codebooks(folder):
        return
    content = to_json(codebook.to_dict(), indent=2).encode("ascii")
    name = f"{codebook.fingerprint}-{hashlib.sha256(content).hexdigest()[:8]}.json"
    with writing(folder):
        (folder / _VALIDATED).mkdir(parents=True, exist_ok=True)
    write_atomically(folder / _VALIDATED / name, content)


def stored_codebooks(folder: Path) -> list[Codebook]:
    """All that can be read: typed beams first, then learned ones in the order of saving."""
    saved_at = []
    for part in (folder / _VALIDATED, folder):
        for path in (part / name for name in names_in(part, ".json")):
            with suppress(OSError, ValueError):
                saved_at.append((_parsed(path.read_bytes()), path.stat().st_mtime_ns))
    saved_at.sort(key=lambda pair: (pair[0].record is not None, pair[1]))
    return [codebook for codebook, _ in saved_at]


@lru_cache(maxsize=32)
def _parsed(content: bytes) -> Codebook:
    return Codebook.from_dict(json.loads(content))
