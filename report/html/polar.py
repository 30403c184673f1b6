"""Polar figures: 0° at the top, clockwise, and cut down to the sector where that is all there is.

They are drawn on plain axes, since Matplotlib's polar ones are several times slower.
"""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Polygon, Wedge
from numpy.typing import ArrayLike

from ...learning import Beam, Pattern
from ...learning.model.beams import Bools, apart_deg, bin_shares
from ...learning.model.binning import BINS, Floats, bin_of
from .drawing import BLUE, GREY, INK, PALE, RED

_WIDEST_SECTOR_DEG = 200
_DEEPEST_DB = 30
_LABEL_SPOKES_DEG = np.array([20, 340, 160, 200, 45, 315, 135, 225])


class _Dial:
    """Rings of equal level and spokes of equal azimuth. The rim has radius 1."""

    def __init__(self, side_in: float, shown: Bools, levels_dbm: tuple[float, float]) -> None:
        self._start_deg, self._span_deg = _sector(shown)
        self._low_dbm, self._high_dbm = levels_dbm
        self._rim_deg = self._start_deg + np.linspace(0, self._span_deg, 121)
        x, y = _xy(np.append(self._rim_deg, 0), np.append(np.ones(121), 0))
        margin = max(np.ptp(x), np.ptp(y)) * 0.42 / (side_in - 0.84)
        self.points_per_unit = 72 * 0.42 / margin
        width, height = np.ptp(x) + 2 * margin, np.ptp(y) + 2 * margin * 0.8
        self.figure = Figure(figsize=(side_in, min(side_in, side_in * height / width)))
        self.axes = self.figure.add_axes((0, 0, 1, 1), aspect="equal")
        self.axes.set_axis_off()
        self.axes.set_xlim(x.min() - margin, x.max() + margin)
        self.axes.set_ylim(y.min() - 0.8 * margin, y.max() + 0.8 * margin)
        self.axes.plot(*_xy(self._rim_deg, 1), color=GREY, linewidth=0.6, zorder=0)
        self._spokes(side_in)

    def at(self, azimuth_deg: ArrayLike, level_dbm: ArrayLike) -> tuple[Floats, Floats]:
        radius = (np.asarray(level_dbm) - self._low_dbm) / (self._high_dbm - self._low_dbm)
        return _xy(azimuth_deg, np.clip(radius, 0, 1))

    def beam(self, beam: Beam, outline: Floats | None, colour: str, alpha: float) -> None:
        middle, half = 90 - beam.direction_deg, beam.width_deg / 2
        shape = Wedge((0, 0), 1, middle - half, middle + half)
        if outline is not None:
            shown = (np.arange(BINS) - self._start_deg) % BINS <= self._span_deg
            shape = Polygon(np.column_stack(_xy(np.arange(BINS), outline * shown)))
        shape.set(facecolor=(colour, alpha), edgecolor=(colour, min(1, 2.5 * alpha)), linewidth=0.5)
        self.axes.add_artist(shape)

    def write(self, azimuth_deg: float, radius: float, text: str, **style: object) -> None:
        x, y = _xy(azimuth_deg, radius)
        self.axes.text(float(x), float(y), text, {"ha": "center", "va": "center", **style})

    def number(self, beams: Sequence[Beam]) -> None:
        """Number the beams along the rim, further in where it is taken, or else not at all."""
        rows: dict[float, list[float]] = {1 - pt / self.points_per_unit: [] for pt in (8, 20)}
        for number, beam in enumerate(beams, 1):
            for radius, taken in rows.items():
                clear_deg = np.degrees(13 / self.points_per_unit / radius)
                if np.all(np.abs(apart_deg(taken, beam.direction_deg)) >= clear_deg):
                    taken.append(beam.direction_deg)
                    self.write(beam.direction_deg, radius, str(number), color=BLUE, weight="bold")
                    break

    def _spokes(self, side_in: float) -> None:
        most = (12 if side_in > 3 else 8) if self._span_deg == BINS else 2.2 * side_in
        step = next(step for step in (5, 10, 15, 30, 45) if self._span_deg / step <= most)
        for azimuth in range(0, BINS, step):
            if (azimuth - self._start_deg) % BINS <= self._span_deg:
                self.axes.plot(*_xy([azimuth] * 2, [0, 1]), color=PALE, linewidth=0.5, zorder=0)
                out = (9 + 6 * abs(np.sin(np.radians(azimuth)))) / self.points_per_unit
                self.write(azimuth, 1 + out, f"{azimuth}°", size=8)

    def rings(self, unit: str, busy: Floats) -> None:
        """Label the rings where they hide least. `busy` says how much is drawn in each bin."""
        span_db = self._high_dbm - self._low_dbm
        most = self.points_per_unit / (15 if self._span_deg == BINS else 25)
        step = next(step for step in (1, 2, 5, 10, 20, 50, span_db) if span_db / step <= most)
        along_deg = self._start_deg
        if self._span_deg == BINS:
            near = np.abs(apart_deg(np.arange(BINS), _LABEL_SPOKES_DEG[:, None])) < 30
            along_deg = float(_LABEL_SPOKES_DEG[(near @ busy).argmin()])
        box = {"facecolor": "white", "edgecolor": "none", "alpha": 0.75, "pad": 0.6}
        first = step * np.floor(self._low_dbm / step + 1.4)
        for level in np.arange(first, self._high_dbm - 0.3 * step, step):
            self.axes.plot(*self.at(self._rim_deg, level), color=PALE, linewidth=0.5, zorder=0)
            text = f"{level:g} {unit}".replace("-", "−")
            radius = (level - self._low_dbm) / span_db
            # Beside a sector there is free room, just outside its edge.
            aside = 0 if self._span_deg == BINS else np.arctan(13 / self.points_per_unit / radius)
            style = {"size": 6.5, "color": GREY, "bbox": box, "zorder": 1.5}
            self.write(along_deg - np.degrees(aside), radius / np.cos(aside), text, **style)


def beams_figure(
    beams: Sequence[Beam],
    peaks: Sequence[tuple[float, float, bool]],
    measured: Bools,
    unit: str,
    outlines: Floats | None = None,
) -> Figure:
    """Numbered beams under each location's peak, given as (azimuth, level, served)."""
    levels = [level for _, level, _ in peaks] or [0.0]
    reach_db = max(np.ptp(levels), 3)
    scale = (min(levels) - 0.45 * reach_db, max(levels) + 0.3 * reach_db)
    dial = _Dial(3.9, measured | bin_shares(beams).any(axis=0), scale)
    for index, beam in enumerate(beams):
        dial.beam(beam, None if outlines is None else outlines[index], BLUE, 0.16)
    dial.number(beams)
    azimuths, levels, served = np.array(peaks).reshape(-1, 3).T
    if peaks:
        dial.rings(unit, np.bincount(bin_of(azimuths), minlength=BINS) + bin_shares(beams).sum(0))
    good = served > 0
    dial.axes.plot(*dial.at(azimuths[good], levels[good]), ".", color=INK, ms=3.5, alpha=0.6, mew=0)
    dial.axes.plot(*dial.at(azimuths[~good], levels[~good]), "x", color=RED, ms=4, mew=1, zorder=3)
    return dial.figure


def pattern_figure(
    pattern: Pattern, beams: Sequence[Beam], best: int | None, outlines: Floats | None = None
) -> Figure:
    """One location's pattern against its peak, under the beams, with the best one marked."""
    level_db = pattern.power_dbm - pattern.peak_power_dbm
    measured = np.isfinite(level_db)
    depth_db = float(np.clip(-1.25 * level_db[measured].min(), 3, _DEEPEST_DB))
    dial = _Dial(2.5, measured | bin_shares(beams).any(axis=0), (-depth_db, 0))
    dial.rings("dB", np.fmax(level_db + depth_db, 0))
    for index, beam in enumerate(beams):
        outline = None if outlines is None else outlines[index]
        dial.beam(beam, outline, *((BLUE, 0.4) if index == best else (GREY, 0.12)))
    closed = np.arange(BINS + 1)
    dial.axes.plot(*dial.at(closed, level_db[closed % BINS]), color=INK, linewidth=1)
    dial.axes.plot(*dial.at(pattern.peak_azimuth_deg, 0), "x", color=RED, ms=5, mew=1.3)
    return dial.figure


def _sector(shown: Bools) -> tuple[float, float]:
    """The start and the clockwise span of what there is to show, with a little room."""
    bins = np.flatnonzero(shown)
    holes = np.diff(bins, append=bins[0] + BINS)
    span_deg = BINS - int(holes.max())
    if span_deg > _WIDEST_SECTOR_DEG:
        return 0, BINS
    room_deg = max(3, (40 - span_deg) / 2)
    return int(bins[(holes.argmax() + 1) % len(bins)]) - room_deg, span_deg + 2 * room_deg


def _xy(azimuth_deg: ArrayLike, radius: ArrayLike) -> tuple[Floats, Floats]:
    angle = np.radians(np.asarray(azimuth_deg, dtype=float))
    return np.asarray(radius) * np.sin(angle), np.asarray(radius) * np.cos(angle)
