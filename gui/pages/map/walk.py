"""Draw random spots to survey, and see which parts of the outlines have no scan."""

from dataclasses import replace

from PySide6.QtCore import Signal

from ...jobs import walks as jobs
from ...jobs.campaign import Snapshot, save_plan
from ...jobs.child import Outcome
from ...jobs.walks import Bare, Planned
from ...plots.map.scene import Scene
from ...state.question import LatestJob
from ...widgets.basics import Prose, Text, column, row
from ...widgets.fields import FieldError, Number
from ..page import Page
from .board import Board
from .outlines import ZoneChoice, why_no_outline
from .tool import Tool

_UNKNOWN = Bare([], 0, [])


def count_in(field: Number) -> int:
    if (count := field.whole()) is None:
        raise FieldError(field, "Type the number of spots.")
    return count


class WalkTool(Tool):
    title = "Walk"
    planned = Signal(str)
    """The walk's first location."""

    def __init__(self, page: Page, board: Board) -> None:
        super().__init__(page, board)
        self.count, self.zone, self.text = Number("Spots", 100), ZoneChoice(), Prose()
        needs = (lambda: why_no_outline(board), self.session.why_occupied)
        self.plan_button = page.button("Plan the walk", self._plan, *needs, look="main").with_hint()
        self._bare = _UNKNOWN
        self._question = LatestJob(self.session.workers.desk, jobs.bare, self._show_bare)
        self.count.setFixedWidth(56)
        top = row(self.count, Text("spots in", wrap=False), self.zone, spacing=5)
        self.setLayout(column(top, self.plan_button, self.text, spacing=5, grow=self.text))
        self.zone.activated.connect(page.catch_up)

    def hint(self) -> str:
        return why_no_outline(self.board) or "Shaded: no scan near. The line: the way to walk."

    def follow(self) -> None:
        self.zone.follow(self.board.plan)
        if not why_no_outline(self.board):
            self._question.ask(self.session.folder, self.zone.value(), as_of=self.session.campaign)
        elif self._bare is not _UNKNOWN or self._question.pending:
            self.reset()

    def reset(self) -> None:
        self._question.drop()
        self._show_bare(Outcome(_UNKNOWN))

    def scene(self, usual: Scene) -> Scene:
        stops = self.session.campaign.stops if self.session.campaign else ()
        to_do = (stop.place for stop in stops if stop.state == "to do" and not stop.spot)
        route_m = [(p.x_m, p.y_m) for p in to_do if p.x_m is not None and p.y_m is not None]
        bare_m, side_m, _ = self._bare
        return replace(usual, route_m=route_m, uncovered_m=bare_m, uncovered_side_m=side_m)

    def _show_bare(self, outcome: Outcome) -> None:
        self._bare = outcome.value or _UNKNOWN
        self.text.setPlainText(outcome.fault or "\n".join(self._bare.sentences))
        self.redrawn.emit()

    def _plan(self) -> None:
        session, before = self.session, self.session.campaign
        assert before is not None

        def show(walk: Planned) -> None:
            session.amend(then=lambda: self._offer(before, walk))

        job = (jobs.plan_walk, session.folder, count_in(self.count), self.zone.value())
        session.start(session.workers.desk, "Planning the walk", *job, done=show)

    def _offer(self, before: Snapshot, walk: Planned) -> None:
        redo, undo = (save_plan, [*before.plan, *walk.places]), (save_plan, before.plan)
        self.session.offer_undo("Planned a walk", redo, undo)
        self.session.said.emit("good", " ".join(walk.sentences))
        self.planned.emit(walk.places[0].location)
