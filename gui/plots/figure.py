"""What a plot of power against azimuth shows, whether it is drawn round or flat."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from PySide6.QtCore import Qt
from PySide6.QtGui import QPen

from ...learning import BINS, Beam, Codebook, Floats
from ...report import beam_outlines
from ..theme import colour
from .turns import Peak, peak_of

Dash = Literal["solid", "dash", "dot", "dash-dot", "long", "dash-dot-dot"]

_DASHES = {"dash": [6.0, 4.0], "dot": [2.0, 3.0], "dash-dot": [9.0, 3.0, 2.0, 3.0]}
_DASHES |= {"long": [14.0, 3.0], "dash-dot-dot": [7.0, 2.0, 2.0, 2.0, 2.0, 2.0]}
_HEADROOM_DB, _WIDEST_DB = 25, 60
_CROWD_DB = (-30, 0)


@dataclass(frozen=True)
class Stroke:
    """How a line is drawn, and what the legend calls it. No two differ in colour alone."""

    name: str
    colour: str = "accent"
    bold: bool = False
    dash: Dash = "solid"

    def pen(self, width: float = 1.0, faded: bool = False) -> QPen:
        pen = QPen(colour("muted", 0.6) if faded else colour(self.colour), width)
        pen.setCosmetic(True)
        pen.setCapStyle(Qt.PenCapStyle.FlatCap)
        if self.dash != "solid":
            pen.setDashPattern(_DASHES[self.dash])
        return pen


NOISE = Stroke("Noise floor", "muted", dash="dot")
_OVERLAYS = (
    Stroke("", "second"),
    Stroke("", "third", dash="dash"),
    Stroke("", "good", dash="dash-dot"),
    Stroke("", "text", dash="dot"),
)
MOST_OVERLAID = 1 + len(_OVERLAYS)


@dataclass(frozen=True, eq=False)
class Curve:
    stroke: Stroke
    level_db: Floats
    """Shape (360,), NaN where nothing was measured."""


@dataclass(frozen=True)
class Wedge:
    beam: Beam
    label: str
    state: Literal["plain", "waiting", "active", "best"] = "plain"
    outline: tuple[float, ...] = ()
    """A radio's pattern, which is drawn in place of the wedge: a radius up to 1 for each degree."""

    @property
    def shade(self) -> tuple[str, float]:
        """Its colour and opacity."""
        shades = {"waiting": ("muted", 0.1), "active": ("second", 0.6), "best": ("good", 0.45)}
        return shades.get(self.state, ("good", 0.16))

    @property
    def text(self) -> str:
        return {"active": "▶", "best": "★"}.get(self.state, "") + self.label


def wedges_of(beams: Sequence[Beam], best: int | None = None) -> tuple[Wedge, ...]:
    return tuple(
        Wedge(beam, str(index + 1), "best" if index == best else "plain")
        for index, beam in enumerate(beams)
    )


def outlined(wedges: Sequence[Wedge], codebook: Codebook | None) -> tuple[Wedge, ...]:
    """With their real patterns, if the beams are those of this codebook's radio."""
    outlines = beam_outlines(codebook, [wedge.beam for wedge in wedges]) if codebook else None
    if outlines is None:
        return tuple(wedges)
    pairs = zip(wedges, outlines.tolist(), strict=True)
    return tuple(replace(wedge, outline=tuple(radii)) for wedge, radii in pairs)


def inferred_wedge(beam: Beam) -> Wedge:
    """It has no number, since it is not one of the probes."""
    return Wedge(beam, "", "best")


@dataclass(frozen=True, eq=False)
class Figure:
    curves: tuple[Curve, ...] = ()
    """The first is the one that the cursor and the markers read."""
    wedges: tuple[Wedge, ...] = ()
    noise_floor_db: float | None = None
    peak: Peak | None = None
    unit: str = "dBm"
    faded: bool = False
    """It is no longer live."""
    simulated: bool | None = None
    """Whether some curve is. None if that is as for the campaign."""
    crowd_db: Floats | None = None
    """Many patterns, each against its own peak, shape (patterns, 360). They are drawn faintly."""
    served_deg: Sequence[float] = ()
    missed_deg: Sequence[float] = ()
    """The strongest directions of locations that a codebook serves, and of those that it misses."""
    empty: str = ""
    """What to say while there is nothing to show."""
    scale_db: tuple[int, int] | None = None
    markers_deg: tuple[int, ...] = ()

    @property
    def strokes(self) -> list[Stroke]:
        strokes = [curve.stroke for curve in self.curves]
        if self.noise_floor_db is not None:  # With its level, since it may lie below the scale.
            strokes.append(replace(NOISE, name=f"Noise {signed(self.noise_floor_db, 0)}"))
        return strokes

    def range_db(self) -> tuple[int, int]:
        return self.scale_db or self.automatic_range_db()

    def automatic_range_db(self) -> tuple[int, int]:
        """Whole tens, which change seldom enough for a live plot.

        The top is well above the floor, so that noise alone stays small.
        """
        levels = np.concatenate([[], *(curve.level_db for curve in self.curves)])
        if not len(levels := levels[np.isfinite(levels)]):
            return (-90, -40) if self.crowd_db is None else _CROWD_DB
        floor_db = lowest_db = self.noise_floor_db
        if floor_db is None or lowest_db is None:
            levels.sort()
            lowest_db, floor_db = levels[0], levels[len(levels) // 4]
        top = 10 * math.ceil(max(levels.max(), floor_db + _HEADROOM_DB) / 10)
        return max(10 * math.floor((lowest_db - 2) / 10), top - _WIDEST_DB), top

    def reading(self, azimuth_deg: float, level_db: float | None = None) -> str:
        """The read-out for a cursor at this azimuth, and this level if it is on one."""
        index = round(azimuth_deg) % BINS
        parts = [f"{index}°"]
        if self.curves and np.isfinite(found_db := self.curves[0].level_db[index]):
            parts.append(f"{signed(found_db)} {self.unit}")
        if level_db is not None:
            parts.append(f"(cursor {signed(level_db, 0)})")
        return "  ".join(parts)


def figure_of(pattern_dbm: ArrayLike, relative: bool, name: str = "Pattern") -> Figure:
    """One stored pattern."""
    level_db = np.asarray(pattern_dbm, dtype=float)
    if (peak := peak_of(level_db)) is None:
        return Figure(empty="No usable reading")
    curve = Curve(Stroke(name, bold=True), level_db)
    return Figure((curve,), peak=peak, unit="dB" if relative else "dBm")


def overlaid(patterns: Sequence[tuple[ArrayLike, bool, str]]) -> Figure:
    """Stored patterns, each as for `figure_of`. Those past MOST_OVERLAID are left out.

    Relative levels say nothing against dBm, so in a mixture each is drawn against its own peak.
    """
    shown = [(np.asarray(levels, float), *rest) for levels, *rest in patterns[:MOST_OVERLAID]]
    shown = [item for item in shown if np.isfinite(item[0]).any()] or shown[:1]
    if len({relative for _, relative, _ in shown}) > 1:
        shown = [(db - np.fmax.reduce(db), True, f"{name} (peak 0)") for db, _, name in shown]
    first, others = figure_of(*shown[0]), zip(_OVERLAYS, shown[1:], strict=False)
    curves = (Curve(replace(stroke, name=name), db) for stroke, (db, _, name) in others)
    return replace(first, curves=(*first.curves, *curves))


def signed(level_db: float, decimals: int = 1) -> str:
    return f"{level_db:.{decimals}f}".replace("-", "−")
