"""Users' bytes as text, in whatever encoding they were saved."""

import codecs
import io
import locale
import os
import re
import unicodedata
from collections.abc import Callable
from pathlib import Path
from typing import BinaryIO

from ....learning import InputError
from ..options import Ambiguous, Choice, located

LARGEST_TYPED_FILE_BYTES = 64 * 2**20

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_COLOUR_CODE = re.compile(r"\x1b\[[0-9;]*m")
_INVISIBLE = re.compile("[\x00-\x08\x0e-\x1f\x7f-\x9f\ufeff\u200b]")
_FOREIGN_WORD = re.compile(rb"[A-Za-z]*[\x80-\xff][\x40-\x7e\x80-\xff]*")
_STRAY_BYTES = "beambook-stray-bytes"


def _as_western(error: UnicodeError) -> tuple[str, int]:
    """A UTF-8 file that was edited in an older program holds a few Western bytes."""
    if not isinstance(error, UnicodeDecodeError):
        raise error
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error(_STRAY_BYTES, _as_western)


def check_file(path: Path, largest_bytes: int) -> None:
    """Refuse what is not a readable file of a sensible size, before any of it is read."""
    try:
        if not path.is_file():
            problem = "is not a file" if path.exists() else "does not exist. Check the name"
            raise InputError(f"{path} {problem}.")
        size = path.stat().st_size
        path.open("rb").close()
    except OSError as error:
        raise InputError(
            f"{path} cannot be read ({error.strerror}). Close any program that has it open."
        ) from None
    if size > largest_bytes:
        raise InputError(
            f"{path} is {size / 2**20:,.0f} MB, and the limit is {largest_bytes / 2**20:,.0f} MB."
            " Check that it is the right file, or split it."
        )


def read_text(path: str | Path) -> str:
    """The text of a small file in any common encoding, with plain line ends."""
    path = Path(path)
    check_file(path, LARGEST_TYPED_FILE_BYTES)
    try:
        with open_text(path) as stream:
            return stream.read()
    except Ambiguous:
        raise InputError(
            f"{path}: the file does not say which text encoding it is in. Save it as UTF-8"
            " ('CSV UTF-8' in Excel)."
        ) from None
    except InputError as error:
        raise located(error, str(path)) from None


def open_text(path: Path, encoding: str | None = None) -> io.TextIOWrapper:
    """Open a text file of any size. The stream's `encoding` tells what was found."""
    if encoding is None:
        with path.open("rb") as stream:
            encoding = _detect(stream)
    errors = _STRAY_BYTES if encoding.startswith("utf-8") else "replace"
    return path.open(encoding=encoding, errors=errors)


def tidy(text: str) -> str:
    """A cell as its author saw it: no padding or invisible marks, and one spelling of accents."""
    if text.startswith('="') and text.endswith('"'):
        text = text[2:-1]  # How some programs keep 007 from becoming 7 in Excel.
    if not (text.isascii() and text.isprintable()):
        text = _INVISIBLE.sub("", _COLOUR_CODE.sub("", text))
        text = unicodedata.normalize("NFC", re.sub("[\t-\r\xa0\u202f]+", " ", text))
    return text.strip()


def printable(name: str) -> str:
    """A file's name as text that can be stored, whatever bytes the system gave for it."""
    return os.fsencode(name).decode(errors="replace")


def _detect(stream: BinaryIO) -> str:
    start = stream.read(4096)
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 and min(even, odd) < len(start) / 40:
        return "utf-16-le" if odd > even else "utf-16-be"
    if len(re.findall(rb"[\x01-\x08\x0e-\x19]", start)) > len(start) / 50:
        raise InputError("this is not a text file, nor another kind that beambook reads.")
    stream.seek(0)
    words = _foreign_words(stream)
    broken = [word for word in words if _decoded(word, "utf-8") is None]
    if len(broken) <= len(words) / 2 and all(_reads_as(word, "cp1252") for word in broken):
        return "utf-8"
    return _code_page(words)


def _foreign_words(stream: BinaryIO) -> list[bytes]:
    """Different words that are not ASCII: the only ones that tell encodings apart."""
    words: dict[bytes, None] = {}
    searched = 0
    while searched < 4 and (chunk := stream.read(2**18) + stream.readline(2**18)):
        if not chunk.isascii() and (not words or _decoded(chunk, "utf-8") is None):
            words.update(dict.fromkeys(_FOREIGN_WORD.findall(chunk)))
            searched += 1
    return list(words)


def _code_page(words: list[bytes]) -> str:
    """The one code page in which every word looks like a word. Only names depend on it."""
    likely = [page for page in _LOOKS_RIGHT if all(_reads_as(word, page) for word in words)]
    if (own := locale.getencoding()) in likely:
        return own
    if "cp1252" in likely or len(likely) == 1:
        return likely[0]
    sample = b" ".join(words[:3])
    readings = {page: _decoded(sample, page) for page in likely or _LOOKS_RIGHT}
    raise Ambiguous(
        "the file does not say which text encoding it is in. Save it as UTF-8, or name its"
        " encoding.",
        [Choice(f"it reads '{text}'", "encoding", page) for page, text in readings.items() if text]
        or [Choice("Western European", "encoding", "cp1252")],
    )


def _decoded(word: bytes, encoding: str) -> str | None:
    try:
        return word.decode(encoding)
    except UnicodeDecodeError:
        return None


def _reads_as(word: bytes, page: str) -> bool:
    text = _decoded(word, page)
    return text is not None and _LOOKS_RIGHT[page](text)


def _latin(text: str) -> bool:
    """Accents and signs stand alone or in pairs among plain letters."""
    signs = "°º²³µ±×–—‘’“”„«»€£§·…\xa0"
    return (
        all(c.isascii() or c.isalpha() or c in signs for c in text)
        and not re.search(r"[^\x00-\x7f]{3}|[a-z][²³±£][a-z]", text)
        and not re.fullmatch(r"[^\x00-\x7f]{2}", text.strip("«»“”\xa0"))
    )


def _cyrillic(text: str) -> bool:
    word = "[А-ЯЁЄІЇ]*[а-яёєії]*|[дк]?[БГМ][а-я]*"
    return all(re.fullmatch(word, part) for part in re.split(r"[\[-`{-~№°«»]", text))


def _everyday(standard: str, last_row: int) -> Callable[[str], bool]:
    """East Asian standards put signs first, then the characters in everyday use."""

    def check(text: str) -> bool:
        codes = [c.encode(standard, "replace") for c in text if not c.isascii()]
        return all(0xA1 <= code[0] <= last_row for code in codes)

    return check


_LOOKS_RIGHT: dict[str, Callable[[str], bool]] = {
    "cp1252": _latin,
    "cp1250": _latin,
    "cp1251": _cyrillic,
    "cp936": _everyday("gb2312", 0xD7),
    "cp932": _everyday("euc_jp", 0xCF),
    "cp949": _everyday("euc_kr", 0xC8),
}
