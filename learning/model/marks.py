"""Know a scan again by its content: under another name, after an export or a heading correction.

A codebook's record keeps a text for each location, with two words for each of its scans:
`-61.37@182`, the peak's level and azimuth, and `ID/DIGEST/SHAPE`. The first release wrote, and
reads, only the first word.
"""

import hashlib
import math
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from .beams import Bools, apart_deg
from .binning import BINS, Floats, to_mw
from .locations import stack
from .survey import Pattern, place_of

_HARMONICS = 8
_SAME_SHAPE_DB = 0.2
"""Binning a scan anew under another heading moves its shape by less than this."""
_NEARER = 10
"""A shape names a scan only if the next most alike scan is this many times further from it."""
_FEWEST_RIPPLES = 8
_SAME_PEAK_DEG = 10
_CHUNK = 128
_UNMEASURED_DBM = -999
_DIGEST_WEIGHTS = np.frombuffer(hashlib.shake_128(b"digest").digest(8 * BINS), "<i8")
_WAVES = np.exp(2j * np.pi * np.outer(np.arange(BINS), np.arange(1, _HARMONICS + 1)) / BINS)
_SHAPE_TEXT = ",".join(["%.4f"] * (_HARMONICS + 1))

_Words = tuple[str, ...]
"""A scan's digest and peak."""


def marks_of(patterns: Iterable[Pattern]) -> dict[str, str]:
    """For each location, the marks of its scans."""
    patterns = list(patterns)
    words = zip(patterns, _for_each(patterns, _peaks, _digests, _shape_texts), strict=True)
    return _joined(
        (p.location, f"{peak} {_id(p)}/{digest}/{shape}") for p, (peak, digest, shape) in words
    )


def merged(all_marks: Iterable[Mapping[str, str]]) -> dict[str, str]:
    return _joined(item for marks in all_marks for item in marks.items())


def copies(patterns: Sequence[Pattern]) -> set[Pattern]:
    """The measured scans that came earlier under another location's name."""
    first_of: dict[str, Pattern] = {}
    return {
        pattern
        for pattern, (digest,) in zip(patterns, _for_each(patterns, _digests), strict=True)
        if (first := first_of.setdefault(digest, pattern)) is not pattern
        and place_of(first.location) != place_of(pattern.location)
        and _ripples(_levels([pattern]))[0]
    }


@dataclass(frozen=True)
class _Mark:
    place: str
    peak: str
    scan_id: str = ""
    digest: str = ""
    shape: str = ""


class KnownScans:
    """The scans behind some marks."""

    def __init__(self, marks: Mapping[str, str]) -> None:
        self._marks = [mark for item in marks.items() for mark in _parsed(*item)]
        self._ids = {mark.scan_id for mark in self._marks} - {""}
        self._contents = Counter(mark.digest or mark.peak for mark in self._marks)
        self._at: dict[str, list[_Mark]] = {}
        for mark in self._marks:
            self._at.setdefault(mark.place, []).append(mark)

    def has_place(self, location: str) -> bool:
        return place_of(location) in self._at

    def unchanged(self, patterns: Sequence[Pattern]) -> set[Pattern]:
        """Those of some scans that are known at their location, with the very same levels."""
        return {p for p, words in _words(patterns).items() if self._has_unchanged(p, words)}

    def among(self, patterns: Sequence[Pattern]) -> list[Pattern]:
        """Those of some scans that are known, whatever their names and headings are now."""
        words = _words(patterns if self._marks else ())
        named = {p for p in words if self._has_by_name(p, words[p])}
        present = {word for pattern in named for word in words[pattern]}
        others = [p for p in words if p not in named]
        rows = zip(others, _for_each(others, _ripples, _shapes), strict=True)
        found = named | {
            pattern
            for pattern, (ripples, shape) in rows
            if self._has_lone(words[pattern], present)
            or (ripples and (words[pattern][0] in self._contents or self._has_shape(shape)))
        }
        return [pattern for pattern in patterns if pattern in found]

    def peak_has_moved(self, pattern: Pattern) -> bool:
        """Whether the peak lies elsewhere than in every known scan of its location."""
        here = self._at.get(place_of(pattern.location), ())
        before = [_numbers(mark.peak, "@", 2)[1] for mark in here]
        return not (np.abs(apart_deg(before, pattern.peak_azimuth_deg)) <= _SAME_PEAK_DEG).any()

    def _has_unchanged(self, pattern: Pattern, words: _Words) -> bool:
        here = self._at.get(place_of(pattern.location), ())
        return any((mark.digest or mark.peak) in words for mark in here)

    def _has_by_name(self, pattern: Pattern, words: _Words) -> bool:
        if _id(pattern) in self._ids or self._has_unchanged(pattern, words):
            return True
        here = self._at.get(place_of(pattern.location), ())
        return pattern.conditions.heading_corrected and any(_may_be(m, pattern) for m in here)

    def _has_lone(self, words: _Words, present: set[str]) -> bool:
        # A peak, or a computed pattern, may have a twin at another place. So it names a scan only
        # if it has no twin among the known ones, and that scan is not here under its own name.
        return any(self._contents[word] == 1 and word not in present for word in words)

    def _has_shape(self, shape: Floats) -> bool:
        if self._tree is None:
            return False
        tree, levels_dbm, reach_db = self._tree
        apart_db, near = tree.query(shape[1:], distance_upper_bound=_SAME_SHAPE_DB)
        if apart_db == np.inf:
            return False
        # A like lobe is no rarity. So it must be at a like level too, or be far more alike still.
        with_level_db = math.hypot(apart_db, shape[0] - levels_dbm[near])
        return bool(min(with_level_db, _NEARER * apart_db) < reach_db[near])

    @cached_property
    def _tree(self) -> tuple[Any, Floats, Floats] | None:
        """A tree of the shapes, their levels, and how near to each the same scan must be."""
        shapes = np.array([_numbers(m.shape, ",", _HARMONICS + 1) for m in self._marks if m.shape])
        if not len(shapes) or not len(shapes := shapes[np.isfinite(shapes).all(axis=1)]):
            return None
        from scipy.spatial import KDTree

        tree = KDTree(shapes[:, 1:])
        next_db = np.asarray(tree.query(shapes[:, 1:], k=2)[0])[:, 1]
        return tree, shapes[:, 0], np.minimum(next_db / _NEARER, _SAME_SHAPE_DB)


def _parsed(location: str, text: str) -> list[_Mark]:
    place, marks = place_of(location), []
    for word in text.split() or [""]:
        if word.count("/") == 2 and marks:
            marks[-1] = _Mark(place, marks[-1].peak, *word.split("/"))
        else:
            marks.append(_Mark(place, word))
    return marks


def _may_be(mark: _Mark, pattern: Pattern) -> bool:
    """A mark of the first release has only the peak's level to go by, once the scan is turned."""
    return not mark.digest and abs(_numbers(mark.peak, "@", 2)[0] - pattern.peak_power_dbm) < 1


def _numbers(text: str, between: str, count: int) -> Floats:
    """NaN where someone has edited the file."""
    try:
        return np.array(text.split(between), dtype=float).reshape(count)
    except ValueError:
        return np.full(count, np.nan)


def _joined(marks: Iterable[tuple[str, str]]) -> dict[str, str]:
    texts: dict[str, str] = {}
    for location, text in marks:
        texts[location] = f"{texts[location]} {text}" if location in texts else text
    return texts


def _id(pattern: Pattern) -> str:
    scan_id = pattern.scan_id.encode(errors="replace")
    return hashlib.blake2s(scan_id, digest_size=6).hexdigest() if scan_id else ""


def _words(patterns: Sequence[Pattern]) -> dict[Pattern, _Words]:
    return dict(zip(patterns, _for_each(patterns, _digests, _peaks), strict=True))


def _for_each(
    patterns: Sequence[Pattern], *features: Callable[[Floats], Iterable[Any]]
) -> Iterator[tuple[Any, ...]]:
    """The features of each pattern. Working on many patterns at once is ten times quicker."""
    for start in range(0, len(patterns), _CHUNK):
        levels_dbm = _levels(patterns[start : start + _CHUNK])
        yield from zip(*(feature(levels_dbm) for feature in features), strict=True)


def _levels(patterns: Sequence[Pattern]) -> Floats:
    return np.fmax(stack(patterns), _UNMEASURED_DBM)


def _peaks(levels_dbm: Floats) -> list[str]:
    peaks = zip(levels_dbm.max(axis=1).tolist(), levels_dbm.argmax(axis=1).tolist(), strict=True)
    return [f"{dbm:.2f}@{azimuth}" for dbm, azimuth in peaks]


def _digests(levels_dbm: Floats) -> list[str]:
    """The same for patterns whose bins agree to 0.1 dB."""
    # The odd offset keeps levels that a file gives in round decimals away from the steps.
    steps = (levels_dbm * 10 + (0.4563 - 10 * _UNMEASURED_DBM)).astype(np.int64)
    return [f"{total:x}" for total in (steps @ _DIGEST_WEIGHTS % 2**48).tolist()]


def _ripples(levels_dbm: Floats) -> Bools:
    """Measured patterns ripple, so no two are alike. Computed ones may be, at different places."""
    rises = np.diff(levels_dbm)
    peaks = ((rises[:, :-1] > 1e-3) & (rises[:, 1:] < -1e-3)).sum(axis=1)
    rippled = peaks >= _FEWEST_RIPPLES
    few = ~rippled & (peaks > 1)
    rippled[few] = _in_coarse_steps(levels_dbm[few])
    return rippled


def _in_coarse_steps(levels_dbm: Floats) -> Bools:
    """A dozen readings have room for few ripples. Between them, the bins lie on straight slopes."""
    ratios = to_mw(np.diff(levels_dbm))
    bends = np.abs(ratios[:, 1:] + 1 / ratios[:, :-1] - 2)
    sloping = (bends < 1e-5) & (np.abs(ratios[:, 1:] - 1) > 1e-5)
    return 2 * sloping.sum(axis=1) > (levels_dbm > _UNMEASURED_DBM).sum(axis=1)


def _shapes(levels_dbm: Floats) -> Floats:
    """The mean level and the sizes of the first harmonics, in dB. No turn changes them."""
    peaks_dbm, per_db = levels_dbm.max(axis=1, keepdims=True), math.log(10) / 10
    # Single precision is enough, and much quicker.
    power = np.exp(np.maximum(levels_dbm - peaks_dbm, -300, dtype=np.float32) * per_db)
    # Deep nulls are filled: they change the most when samples fall into other bins.
    levels_db = np.log(power + power.mean(axis=1, keepdims=True) / 1000) / per_db
    harmonics = (levels_db @ _WAVES.view(float)).view(complex) / BINS
    return np.hstack([levels_db.mean(axis=1, keepdims=True) + peaks_dbm, 2 * np.abs(harmonics)])


def _shape_texts(levels_dbm: Floats) -> list[str]:
    rows = zip(_shapes(levels_dbm).tolist(), _ripples(levels_dbm), strict=True)
    return [_SHAPE_TEXT % tuple(shape) if ripples else "" for shape, ripples in rows]
