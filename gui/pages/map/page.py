"""The campaign on its floor plan. The tab that is chosen says what a click does."""

from PySide6.QtWidgets import QSizePolicy, QStackedWidget, QTabBar

from ....learning import Point
from ....report import MapPoint
from ...state.session import Session
from ...widgets.basics import ElidedText, card, column, row
from ..capture import CapturePage
from ..page import Page
from ..validate import ValidatePage
from .board import Board
from .floor_plan import FloorPlanTool
from .measuring import CaptureTool
from .outlines import OutlinesTool
from .point import PointTool
from .tool import Tool
from .validating import PlanningTool, ValidateTool
from .walk import WalkTool

_NARROWEST_TOOL = 296


class MapPage(Page):
    title = "Map"

    def __init__(self, session: Session, capture: CapturePage, validate: ValidatePage) -> None:
        super().__init__(session)
        self.board = board = Board(session)
        self.floor_plan, self.outlines = FloorPlanTool(self, board), OutlinesTool(self, board)
        self.walk, self.capture = WalkTool(self, board), CaptureTool(self, board, capture)
        self.planning, self.point = PlanningTool(self, board), PointTool(self, board)
        self.validate = ValidateTool(self, board, validate)
        self.tools: list[Tool] = [self.floor_plan, self.outlines, self.walk, self.capture]
        self.tools += [self.planning, self.validate, self.point]
        self.tabs, self.hint, self._panels = QTabBar(), ElidedText(look="title"), QStackedWidget()
        self._drawn: object = None
        self._lay_out()
        self.tabs.currentChanged.connect(self._turn_to)
        board.changed.connect(self._redraw)
        board.view.clicked.connect(lambda *where: self.attempt(lambda: self._click(*where)))
        board.view.dropped.connect(lambda at_px: self.attempt(lambda: self.tool.drop(at_px)))
        self.walk.planned.connect(self.capture.go_to)
        self.point.wants_scan.connect(self._measure_at)
        self.planning.planned.connect(self._measure_at)
        for tool in self.tools:
            tool.redrawn.connect(self._redraw)

    @property
    def tool(self) -> Tool:
        return self.tools[self.tabs.currentIndex()]

    def choose(self, tool: Tool) -> None:
        self.tabs.setCurrentIndex(self.tools.index(tool))

    def enter_campaign(self) -> None:
        self.board.forget()
        for tool in self.tools:
            tool.reset()
        self.choose(self.capture if self.board.plan else self.floor_plan)

    def show_state(self) -> None:
        board, tool = self.board, self.tool
        board.follow()
        if (drawn := (board.colouring.value(), tool)) != self._drawn:
            self._drawn = drawn
            board.show_scene(tool.scene(board.scene()))
        tool.follow()
        board.view.show_marks(tool.marks(board.marks()))
        self.hint.setText(tool.hint())

    def press_start(self) -> None:
        self.start_button = self.tool.start_button
        if self.start_button is None:
            self.session.said.emit("warning", "To measure, choose the tab Capture or Validate.")
        super().press_start()

    def _lay_out(self) -> None:
        self.tabs.setDrawBase(False)
        self.tabs.setExpanding(False)
        self.tabs.setUsesScrollButtons(False)
        for tool in self.tools:
            self.tabs.addTab(tool.title)
            self._panels.addWidget(tool)
        left = card("", self.hint, self.board, grow=self.board)
        right = card("", self._panels)
        for part, least in ((left, 0), (right, _NARROWEST_TOOL)):
            part.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
            part.setMinimumWidth(least)
        below = row(left, right, spacing=6)
        below.setStretch(0, 7)
        below.setStretch(1, 3)
        top = row(self.tabs, self.board.controls, spacing=4, grow=self.board.controls)
        self.setLayout(layout := column(top, below, spacing=3, grow=below))
        layout.setContentsMargins(8, 3, 8, 6)

    def _turn_to(self, index: int) -> None:
        self._panels.setCurrentIndex(index)
        self.setFocus()  # Not some button, which a stray key would press.
        self.catch_up()

    def _redraw(self) -> None:
        self._drawn = None
        self.catch_up()

    def _click(self, at_px: Point, point: MapPoint | None) -> None:
        if point and self.tool is self.capture and self.board.is_spot(point.location):
            self._measure_at(point.location)
        elif not self.tool.click(at_px, point) and point:
            self.point.choose(point)
            self.choose(self.point)

    def _measure_at(self, location: str) -> None:
        tool = self.validate if self.board.is_spot(location) else self.capture
        self.choose(tool)
        tool.go_to(location)
