"""The Map page: panning and zooming with 3,000 points, each with its arrow and its beam."""

import io
import os
import time
from collections.abc import Callable

import numpy as np
from PIL import Image, ImageDraw
from PySide6.QtCore import QPointF
from PySide6.QtWidgets import QApplication

from beambook.acquisition.campaign import Outline, PlanFrame
from beambook.gui.plots.map.backdrop import Backdrop
from beambook.gui.plots.map.marks import Marks
from beambook.gui.plots.map.scene import Scene
from beambook.gui.plots.map.view import MapView
from beambook.gui.theme import apply_theme
from beambook.learning import Beam
from beambook.report import MapPoint, SiteMap

POINTS = 3000
SIDE_PX = 4000
SIZE = (860, 580)
"""The map's share of a window of 1366×768."""


def main(quick: bool) -> None:
    if not os.environ.get("DISPLAY") and os.name == "posix":
        os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    application = QApplication.instance() or QApplication([])
    apply_theme(dark=False)
    view, scene = MapView(), crowded_scene()
    view.resize(*SIZE)
    view.show()
    application.processEvents()
    view.show_marks(Marks(scene.frame.base_px, scene.frame.px_per_m, scene.frame.north_deg))
    first_ms = frame_ms(view, lambda: view.show_scene(scene))
    print(f"{POINTS:,} points on {SIDE_PX:,}² pixels, in CPU time. Drawn in {first_ms:.0f} ms")
    for factor in (1, 2, 4, 16):
        view.fit()
        zoom_ms = frame_ms(view, lambda factor=factor: view.zoom_by(factor * 1.01))
        turns = np.linspace(0, 2 * np.pi, 50 if quick else 150)
        steps = [QPointF(np.cos(turn), np.sin(turn)) * 20 for turn in turns]
        pan_ms = [frame_ms(view, lambda step=step: view.pan_by(step)) for step in steps]
        print(
            f"Zoom ×{factor}: {zoom_ms:.0f} ms to get there. Panning 20 pixels a frame: median "
            f"{np.median(pan_ms):.1f} ms, at most {max(pan_ms):.1f} ms (target: 20)"
        )


def frame_ms(view: MapView, change: Callable[[], object]) -> float:
    start_s = time.thread_time()
    change()
    view.repaint()
    return (time.thread_time() - start_s) * 1e3


def crowded_scene() -> Scene:
    random, image = np.random.default_rng(0), Image.new("RGB", (SIDE_PX, SIDE_PX), "white")
    for at in range(0, SIDE_PX, 100):
        ImageDraw.Draw(image).rectangle((at, at, SIDE_PX - 1, SIDE_PX - 1), None, "black", 3)
    image.save(file := io.BytesIO(), "PNG")
    points = []
    for number in range(POINTS):
        (x_m, y_m), (toward_deg, gap_db) = random.uniform(-70, 70, 2), random.uniform(0, (360, 6))
        state, beam = "pass" if gap_db < 5 else "fail", Beam(toward_deg // 30 * 30, 30)
        point = MapPoint(f"L{number}", x_m, y_m, state, "", toward_deg, gap_db=gap_db, beam=beam)
        points.append(point._replace(beam_name="beam 1", test=True))
    return Scene(
        Backdrop(file.getvalue()),
        PlanFrame(20, (SIDE_PX / 2, SIDE_PX / 2), 30),
        SiteMap(None, points, 0, scored=True).groups(),
        [Outline(((-70, -70), (70, -70), (70, 70), (-70, 70)), "hall")],
    )
