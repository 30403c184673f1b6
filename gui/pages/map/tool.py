"""What each tab beside the map does alike."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from ....learning import Point
from ....report import MapPoint
from ...plots.map.marks import Marks
from ...plots.map.scene import Scene
from ...widgets.basics import Button
from ..page import Page
from .board import Board


class Tool(QWidget):
    title = ""
    start_button: Button | None = None
    redrawn = Signal()
    """What it adds to the scene has changed."""

    def __init__(self, page: Page, board: Board) -> None:
        super().__init__()
        self.page, self.board, self.session = page, board, page.session

    def hint(self) -> str:
        """The line above the map: what a click does now."""
        raise NotImplementedError

    def click(self, at_px: Point, point: MapPoint | None) -> bool:
        """False if it has no use for the click. Then a point there shows its pattern."""
        return False

    def drop(self, at_px: Point) -> None:
        """The held point was dragged here."""

    def follow(self) -> None:
        """Anything may have changed."""

    def reset(self) -> None:
        """Another campaign has been opened."""

    def scene(self, usual: Scene) -> Scene:
        return usual

    def marks(self, usual: Marks) -> Marks:
        return usual
