"""Know a scan again by its content: under another name, after an export or a heading correction.

A codebook's record keeps a text for each location, with two words for each of its scans:
`-61.37@182`, the peak's level and azimuth, and `ID/DIGEST/SHAPE`. The first release wrote, and
reads, only the first word.
"""

import hashlib
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from .beams import apart_deg
from .binning import BINS, Floats, to_dbm, to_mw
from .survey import Pattern, place_of

_HARMONICS = 8
_SAME_SHAPE_DB = 0.2
"""Binning a scan anew under another heading moves its shape by less than this."""
_NEARER = 10
"""A shape names a scan only if the next most alike scan is this many times further from it."""
_FEWEST_RIPPLES = 8
_SAME_PEAK_DEG = 10


def marks_of(patterns: Iterable[Pattern]) -> dict[str, str]:
    """For each location, the marks of its scans."""
    return merged({p.location: f"{_peak(p)} {_id(p)}/{digest(p)}/{_text(p)}"} for p in patterns)


def merged(all_marks: Iterable[Mapping[str, str]]) -> dict[str, str]:
    texts: dict[str, list[str]] = {}
    for marks in all_marks:
        for location, text in marks.items():
            texts.setdefault(location, []).append(text)
    return {location: " ".join(parts) for location, parts in texts.items()}


def digest(pattern: Pattern) -> str:
    """The same for patterns whose bins agree to 0.1 dB."""
    # The odd offset keeps levels that a file gives in round decimals away from the steps.
    steps = np.floor(np.fmax(pattern.power_dbm, -999, dtype=float) * 10 + 0.4563)
    return hashlib.blake2s(steps.astype("<i4").tobytes(), digest_size=5).hexdigest()


def has_ripple(pattern: Pattern) -> bool:
    """Measured patterns ripple, so no two are alike. Computed ones may be, at different places."""
    rises = np.diff(np.fmax(pattern.power_dbm, -999))
    return int(np.count_nonzero((rises[:-1] > 1e-3) & (rises[1:] < -1e-3))) >= _FEWEST_RIPPLES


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

    def has_unchanged(self, pattern: Pattern) -> bool:
        """Whether this scan is known at its location, with the very same levels."""
        here = self._at.get(place_of(pattern.location), ())
        contents = (digest(pattern), _peak(pattern)) if here else ()
        return any((mark.digest or mark.peak) in contents for mark in here)

    def among(self, patterns: Iterable[Pattern]) -> list[Pattern]:
        """Those of some scans that are known, whatever their names and headings are now."""
        patterns = list(patterns) if self._marks else []
        named = {pattern for pattern in patterns if self._has_by_name(pattern)}
        others = [pattern for pattern in patterns if pattern not in named]
        present = {word for p in named for word in (digest(p), _peak(p))} if others else set()
        found = named | {pattern for pattern in others if self._has_content(pattern, present)}
        return [pattern for pattern in patterns if pattern in found]

    def peak_has_moved(self, pattern: Pattern) -> bool:
        """Whether the peak lies elsewhere than in every known scan of its location."""
        here = self._at.get(place_of(pattern.location), ())
        before = [_numbers(mark.peak, "@", 2)[1] for mark in here]
        return not (np.abs(apart_deg(before, pattern.peak_azimuth_deg)) <= _SAME_PEAK_DEG).any()

    def _has_by_name(self, pattern: Pattern) -> bool:
        if _id(pattern) in self._ids or self.has_unchanged(pattern):
            return True
        here = self._at.get(place_of(pattern.location), ())
        return pattern.conditions.heading_corrected and any(_may_be(m, pattern) for m in here)

    def _has_content(self, pattern: Pattern, present: set[str]) -> bool:
        words = (digest(pattern), _peak(pattern))
        # A peak, or a computed pattern, may have a twin at another place. So it names a scan only
        # if it has no twin among the known ones, and that scan is not here under its own name.
        if any(self._contents[word] == 1 and word not in present for word in words):
            return True
        return has_ripple(pattern) and (words[0] in self._contents or self._has_shape(pattern))

    def _has_shape(self, pattern: Pattern) -> bool:
        if self._shapes is None:
            return False
        tree, reach_db = self._shapes
        apart_db, nearest = tree.query(_shape(pattern), distance_upper_bound=_SAME_SHAPE_DB)
        return bool(apart_db < np.inf and apart_db < reach_db[nearest])

    @cached_property
    def _shapes(self) -> tuple[Any, Floats] | None:
        """A tree of the shapes, and how near to each a shape must be to be the same scan."""
        shapes = np.array([_numbers(m.shape, ",", _HARMONICS + 1) for m in self._marks if m.shape])
        if not len(shapes) or not len(shapes := shapes[np.isfinite(shapes).all(axis=1)]):
            return None
        from scipy.spatial import KDTree

        # The level is left out here: a like lobe at a like level is no rarity.
        next_db = np.asarray(KDTree(shapes[:, 1:]).query(shapes[:, 1:], k=2)[0])[:, 1]
        return KDTree(shapes), next_db / _NEARER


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


def _peak(pattern: Pattern) -> str:
    levels = np.fmax(pattern.power_dbm, -np.inf)
    peak = int(levels.argmax())
    return f"{levels[peak]:.2f}@{peak}"


def _id(pattern: Pattern) -> str:
    scan_id = pattern.scan_id.encode(errors="replace")
    return hashlib.blake2s(scan_id, digest_size=6).hexdigest() if scan_id else ""


def _shape(pattern: Pattern) -> Floats:
    """The mean level and the sizes of the first harmonics, in dB. No turn changes them."""
    power_mw = np.nan_to_num(to_mw(pattern.power_dbm - pattern.peak_power_dbm))
    # Deep nulls are filled: they change the most when samples fall into other bins.
    levels_db = to_dbm(power_mw + power_mw.mean() / 1000) + pattern.peak_power_dbm
    harmonics = np.fft.rfft(levels_db)[: _HARMONICS + 1] / BINS
    return np.r_[harmonics[0].real, 2 * np.abs(harmonics[1:])]


def _text(pattern: Pattern) -> str:
    return ",".join(f"{db:.4f}" for db in _shape(pattern)) if has_ripple(pattern) else ""
