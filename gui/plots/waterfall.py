"""The waterfall: power against azimuth, turn after turn."""

from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF

from ...learning import BINS, Floats
from ..theme import colour, is_dark
from .charts import AzimuthAxes
from .figure import Figure
from .turns import KEPT_TURNS


class Waterfall(AzimuthAxes):
    """One line of colour a turn, the newest on top. Someone who walks by leaves a dark trail."""

    def __init__(self) -> None:
        super().__init__("Turns ago")
        self.image: Any = pg.ImageItem(axisOrder="row-major")
        self.image.setZValue(-1)
        self.plot.addItem(self.image)
        self.plot.invertY(True)
        self._scale: Any = pg.ColorBarItem(colorMap="viridis", interactive=False, width=14)
        self._scale.setImageItem(self.image, insert_in=self.plot)
        self._shown: tuple[object, ...] = ()

    def draw(self, history_db: Floats, turns: int, figure: Figure) -> None:
        rows = min(KEPT_TURNS, 10 * (turns // 10 + 1))  # A slow rig should fill the plot too.
        if (shown := (rows, figure.range_db(), figure.unit, is_dark())) != self._shown:
            self._shown = shown
            self.plot.setYRange(0, rows, padding=0)
            self._scale.setLevels(figure.range_db())
            self._scale.axis.setTextPen(colour("muted"))
            self._scale.axis.setLabel(figure.unit, color=colour("muted").name())
        low_db = figure.range_db()[0]
        self.image.setImage(
            np.nan_to_num(history_db[: max(turns, 1)], nan=low_db), autoLevels=False
        )
        self.image.setRect(QRectF(-0.5, 0, BINS, min(max(turns, 1), KEPT_TURNS)))
        self.image.setOpacity(0 if not turns else 0.4 if figure.faded else 1)
