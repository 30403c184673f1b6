"""Plan a validation, and work through its spots."""

from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtGui import QShowEvent

from ....learning import InputError, Mark, counted
from ...jobs import walks as jobs
from ...jobs.child import Outcome
from ...jobs.walks import Chances, Planned
from ...plots.map.scene import Scene
from ...state.question import LatestJob
from ...state.session import Prompt
from ...widgets.basics import ElidedText, Prose, Text, column, row
from ...widgets.borrowed import Borrowed
from ...widgets.codebooks import CodebookChoice
from ...widgets.fields import Number
from ...widgets.table import TableView
from ..page import Page
from ..validate import ValidatePage
from .board import Board
from .measuring import Measuring
from .outlines import ZoneChoice, why_no_outline
from .tool import Tool
from .walk import count_in

_ASIDE: dict[Mark, tuple[str, str]] = {
    "skipped": ("Skip", "It counts as a failure, unless you validate it later."),
    "inaccessible": (
        "Replace",
        "Do this only if no device could be there, never because the spot looks hard. The next "
        "spot of the reserve takes its place. This cannot be undone.",
    ),
}


class PlanningTool(Tool):
    title = "Plan a validation"
    planned = Signal(str)
    """Its first location."""

    def __init__(self, page: Page, board: Board) -> None:
        super().__init__(page, board)
        session = self.session
        self.codebook, self.count, self.zone = (
            CodebookChoice(session),
            Number("Spots"),
            ZoneChoice(),
        )
        self.table, self.text = TableView("Spots", sortable=False), Prose()
        needs = (lambda: why_no_outline(board), session.why_no_codebook, session.why_occupied)
        needs += (page.rig.why_not_still, self._why_unanswered)
        self.plan_button = page.button("Draw the spots…", self._ask, *needs, look="main")
        self._question = LatestJob(session.workers.desk, jobs.chances, self._show_chances)
        self._fault = ""
        self.count.setFixedWidth(56)
        top = row(self.count, Text("spots in", wrap=False), self.zone, spacing=5)
        caption = ElidedText("Chance of confirming, if its true success is:", "small")
        parts = (self.codebook, caption, self.table, top, self.text, self.plan_button.with_hint())
        self.setLayout(layout := column(*parts, spacing=3))
        layout.setStretch(2, 3)
        layout.setStretch(4, 2)
        self.count.textChanged.connect(page.catch_up)
        self.table.chosen.connect(lambda index: self.count.put(self._counts[index]))

    def hint(self) -> str:
        why_not = why_no_outline(self.board) or self.session.why_no_codebook()
        return why_not or "Choose the number of spots."

    def follow(self) -> None:
        session = self.session
        self.codebook.follow()
        self.zone.follow(self.board.plan)
        try:
            if why_not := session.why_no_campaign() or session.why_no_codebook():
                raise InputError(why_not)
            count = self.count.whole()
            self._question.ask(session.folder, session.codebook, count, as_of=session.campaign)
        except InputError as error:
            self._question.drop()
            self._refuse(str(error))

    @property
    def _counts(self) -> list[str]:
        return [cells[0].replace(",", "") for cells in self.table.rows]

    def _why_unanswered(self) -> str:
        if not self.count.text().strip():
            return "Type the number of spots."
        return "Working out the chance…" if self._question.pending else self._fault

    def _refuse(self, fault: str) -> None:
        self._fault = fault
        self.text.setPlainText(fault)
        self.table.show_rows([])

    def _show_chances(self, outcome: Outcome) -> None:
        self._refuse(outcome.fault)
        if outcome.succeeded:
            found: Chances = outcome.value
            self.text.setPlainText(" ".join(found.sentences))
            # The panel is narrow: only the true rates above the target, as bare numbers.
            header = [name.removeprefix("If truly ") for name in found.table.header]
            rows = [[cells[0], *cells[3:]] for cells in found.table.rows]
            self.table.show_rows(rows, [header[0], *header[3:]])
            typed = self.count.text().strip()
            self.table.go_to(self._counts.index(typed) if typed in self._counts else None)
        self.page.catch_up()

    def _ask(self) -> None:
        session, count = self.session, count_in(self.count)
        job = (jobs.plan_validation, session.folder, session.codebook, count, self.zone.value())
        title = f"Draw {counted(count, 'spot')} for {self.codebook.text()}?"
        text = f"{self.text.toPlainText()}\n\nThis cannot be undone."
        session.ask(Prompt(title, text, "Draw them", partial(self._draw, *job)))

    def _draw(self, *job: Any) -> None:
        def show(walk: Planned) -> None:
            self.session.history.clear()  # An older undo would put back a list without the spots.
            self.session.said.emit("good", " ".join(walk.sentences))
            self.session.amend(then=lambda: self.planned.emit(walk.places[0].location))

        self.session.start(self.session.workers.desk, "Drawing the spots", *job, done=show)


class ValidateTool(Measuring):
    title = "Validate"

    def __init__(self, page: Page, board: Board, worker: ValidatePage) -> None:
        super().__init__(page, board, worker)
        skip, swap = partial(self._ask_aside, "skipped"), partial(self._ask_aside, "inaccessible")
        self.skip_button = page.button("Skip…", skip, self._why_no_spot)
        self.replace_button = page.button("Cannot get there…", swap, self._why_no_spot)
        aside = row(self.skip_button, self.replace_button, spacing=4, grow=self.replace_button)
        parts = (Borrowed(worker.result), Borrowed(worker.bar), self.fields, aside, self._start)
        parts[0].setFixedHeight(62)
        self.setLayout(column(*parts, spacing=4, grow=self.fields))

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self.board.show_results()
        spots = self.session.campaign.spots if self.session.campaign else []
        if spots and self._why_no_spot():
            self.go_to(spots[0].location)

    def scene(self, usual: Scene) -> Scene:
        spots = self.session.campaign.spots if self.session.campaign else []
        return replace(usual, route_m=[(spot.x_m or 0, spot.y_m or 0) for spot in spots])

    def _why_no_spot(self) -> str:
        if self.form.locked:
            return "Wait for the result."
        if self.board.is_spot(self.form.name):
            return ""
        return "This is only for a spot of a planned validation that is still to do."

    def _ask_aside(self, reason: Mark) -> None:
        (verb, text), name = _ASIDE[reason], self.form.name
        self.session.ask(
            Prompt(f"{verb} {name}?", text, verb, lambda: self._set_aside(name, reason))
        )

    def _set_aside(self, name: str, reason: Mark) -> None:
        session = self.session

        def go_on() -> None:
            if session.campaign and (spots := session.campaign.spots) and self._why_no_spot():
                self.go_to(spots[0].location)

        def show(found: Planned) -> None:
            session.history.clear()  # An older undo would put back the list as it was.
            session.said.emit("good" if found.places else "warning", " ".join(found.sentences))
            session.amend(then=go_on)

        job = (jobs.set_aside, session.folder, name, reason)
        session.start(session.workers.desk, "Changing the list", *job, done=show)
