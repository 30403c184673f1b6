"""The map as a figure."""

import math
from contextlib import suppress
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.patches import Polygon
from PIL import Image

from ...acquisition.campaign import PlanFrame
from ...learning import Floats
from ..site_map import ColourBy, MapPoint, SiteMap
from .drawing import BLUE, FULL_PAGE_IN, INK

_MARKERS = {
    "circle": "o",
    "square": "s",
    "diamond": "D",
    "triangle": "^",
    "cross": "X",
    "plus": "P",
}
_WIDTH_IN = FULL_PAGE_IN[0]
_HEIGHT_IN = (2.2, 6.4)
_LEGEND_IN, _FOOT_IN = 0.45, 0.5
_DPI = 200
_MOST_SHAPES = 1000
"""More are drawn as pixels, which keeps the page small."""


def map_figure(site: SiteMap, by: ColourBy = "state") -> Figure:
    """On the picture's own axes, so that the plan is upright as its users know it."""
    frame = site.frame
    low, high = _bounds_px(site, frame)
    width_px, height_px = high - low
    height_in = float(np.clip(_WIDTH_IN * height_px / width_px, *_HEIGHT_IN))
    px_per_in = max(width_px / _WIDTH_IN, height_px / height_in)
    half_px, middle_px = np.array([_WIDTH_IN, height_in]) * px_per_in / 2, (low + high) / 2
    low, high = middle_px - half_px, middle_px + half_px

    whole_in = height_in + _LEGEND_IN + _FOOT_IN
    figure = Figure(figsize=(_WIDTH_IN, whole_in))
    axes = figure.add_axes((0, _FOOT_IN / whole_in, 1, height_in / whole_in))
    axes.set_axis_off()
    if site.picture:
        with suppress(OSError):  # A half-copied picture leaves the points worth seeing.
            _picture(axes, site.picture, low, high, px_per_in / _DPI)
    for outline in site.plan.outlines if site.plan else ():
        axes.add_patch(
            Polygon(frame.to_px(outline.corners_m), fill=False, ec=BLUE, ls="--", lw=0.8)
        )
    size_pt = float(np.clip(14 * math.sqrt(_WIDTH_IN * height_in / (len(site.points) + 1)), 2, 4))
    _arrows(axes, site, frame, 2.6 * size_pt / 72 * px_per_in)
    if by == "state":
        _beams(axes, site, 3 * size_pt / 72 * px_per_in)
    for style, points in site.groups(by):
        face, edge = (style.colour, INK) if style.filled else ("white", style.colour)
        look = {"mfc": face, "mec": edge, "mew": 0.3 if style.filled else 0.7}
        look["rasterized"] = len(points) > _MOST_SHAPES
        label, marker = f"{style.label}: {len(points):,}", _MARKERS[style.marker]
        axes.plot(*_px(points, frame).T, marker, ms=size_pt * style.size, label=label, **look)
    axes.plot(*frame.base_px, "*", ms=11, mfc="white", mec=INK, mew=1, label="Base station")
    axes.set(xlim=(low[0], high[0]), ylim=(high[1], low[1]))
    key = axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=4, borderaxespad=0)
    for handle in key.get_lines()[:-1]:
        handle.set_markersize(6)
    _scale_and_north(figure, frame, px_per_in)
    return figure


def _px(points: list[MapPoint], frame: PlanFrame) -> Floats:
    return frame.to_px(np.reshape([(point.x_m, point.y_m) for point in points], (-1, 2)))


def _bounds_px(site: SiteMap, frame: PlanFrame) -> tuple[Floats, Floats]:
    """Round the points, the outlines and the base station. With none, the whole picture."""
    shown = [_px(list(site.points), frame), [frame.base_px]]
    if site.plan:
        shown += [frame.to_px(outline.corners_m) for outline in site.plan.outlines]
        shown += [[(0, 0), site.plan.size_px]] * (len(site.points) < 2)
    low, high = np.vstack(shown).min(axis=0), np.vstack(shown).max(axis=0)
    margin_px = 0.04 * (high - low).max() + frame.px_per_m
    return low - margin_px, high + margin_px


def _picture(axes: Axes, path: Path, low_px: Floats, high_px: Floats, px_per_dot: float) -> None:
    """The part in view. Pale, so that the points stand out, and no finer than it is printed."""
    with Image.open(path) as image:
        corners = np.clip([np.floor(low_px), np.ceil(high_px)], 0, image.size)
        left, top, right, bottom = corners.astype(int).ravel().tolist()
        if left == right or top == bottom:
            return
        grey = image.convert("L").crop((left, top, right, bottom)).reduce(math.ceil(px_per_dot))
    look = {"cmap": "gray", "vmin": -200, "vmax": 255, "aspect": "auto", "interpolation": "none"}
    axes.imshow(np.asarray(grey), extent=(left, right, bottom, top), **look)


def _arrows(axes: Axes, site: SiteMap, frame: PlanFrame, length_px: float) -> None:
    if not (points := [point for point in site.points if point.arrow_deg is not None]):
        return
    turns = np.radians(np.array([point.arrow_deg for point in points], float) + frame.north_deg)
    steps_px = length_px * np.sin(turns), -length_px * np.cos(turns)
    shape = {"units": "inches", "width": 0.006, "headwidth": 5, "headlength": 6, "color": INK}
    many = len(points) > _MOST_SHAPES
    exact = {"angles": "xy", "scale_units": "xy", "scale": 1, "rasterized": many}
    axes.quiver(*_px(points, frame).T, *steps_px, zorder=1.5, headaxislength=5, **shape, **exact)


def _beams(axes: Axes, site: SiteMap, length_px: float) -> None:
    wedges = []
    for point, tip_px in zip(site.points, _px(list(site.points), site.frame), strict=True):
        if beam := point.beam:
            arc_deg = beam.direction_deg + beam.width_deg * np.linspace(-0.5, 0.5, 7)
            turns = np.radians(arc_deg + site.frame.north_deg)
            wedges.append([tip_px, *(tip_px + length_px * np.c_[np.sin(turns), -np.cos(turns)])])
    many = len(wedges) > _MOST_SHAPES
    axes.add_collection(PolyCollection(wedges, fc=BLUE, ec="none", alpha=0.4, rasterized=many))


def _scale_and_north(figure: Figure, frame: PlanFrame, px_per_in: float) -> None:
    """Under the map, on axes that count in inches."""
    axes = figure.add_axes((0, 0, 1, _FOOT_IN / figure.get_figheight()))
    axes.set_axis_off()
    axes.set(xlim=(0, _WIDTH_IN), ylim=(0, _FOOT_IN))
    most_m = 1.5 * px_per_in / frame.px_per_m
    decade_m = 10 ** math.floor(math.log10(most_m))
    bar_m = max(step * decade_m for step in (1, 2, 5) if step * decade_m <= most_m)
    end_in, middle_in = 0.9 + 1.5 * bar_m / most_m, _FOOT_IN / 2
    axes.plot([0.9, end_in], [middle_in] * 2, "|-", color=INK, lw=1)
    axes.text(end_in + 0.06, middle_in, f"{bar_m:,g} m", va="center")
    turn = math.radians(frame.north_deg)
    right_in, up_in = 0.17 * math.sin(turn), 0.17 * math.cos(turn)
    tip, tail = (0.42 + right_in, middle_in + up_in), (0.42 - right_in, middle_in - up_in)
    arrow = {"arrowstyle": "-|>", "color": INK, "shrinkA": 0, "shrinkB": 0}
    axes.annotate("", tip, tail, arrowprops=arrow)
    axes.text(0.08, middle_in, "N", va="center", weight="bold")
