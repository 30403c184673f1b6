"""Browse the scans: redo one, exclude it, or correct its details."""

from PySide6.QtCore import Signal

from ...acquisition.campaign import Place
from ...learning import InputError
from ..jobs import campaign as jobs
from ..jobs.campaign import ScanRow, Snapshot
from ..jobs.child import Outcome
from ..plots.figure import Figure, figure_of
from ..plots.polar import Polar
from ..state.question import LatestJob
from ..state.session import Session
from ..widgets.basics import ElidedText, Prose, card, column, row, scrolling
from ..widgets.fields import DropDown, TextField
from ..widgets.forms import PlaceForm
from ..widgets.table import TableView
from .page import Page

_NOTHING = "Select a scan"
_KINDS = {
    "All scans": lambda scan: True,
    "Worth repeating": lambda scan: scan.used and not scan.good,
    "Not used": lambda scan: not scan.used,
}


class ScansPage(Page):
    title = "Scans"
    wants_redo = Signal(Place)

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.search, self.kind = TextField("Find a location"), DropDown(list(_KINDS.items()))
        self.table, self.summary = TableView(), ElidedText(look="muted")
        self.polar, self.form, self.about = Polar(_NOTHING), PlaceForm(), Prose()
        self._listed: list[int] = []
        self._scan: ScanRow | None = None
        self._about = LatestJob(session.workers.desk, jobs.describe, self._show_about)
        self.table.chosen.connect(lambda index: self._select(self._listed[index]))
        self.search.textChanged.connect(self._list)
        self.kind.currentIndexChanged.connect(self._list)

        needs = (session.why_no_campaign, self._why_none)
        self.save_button = self.button("Save corrections", self._correct, *needs)
        self.exclude_button = self.button("Exclude", self._exclude, *needs)
        self.redo_button = self.button("Redo", self._redo, *needs)
        reload = self.button("Read again", session.amend, session.why_no_campaign)
        filters = row(row(self.search, self.kind, even=True), reload)
        left = card("Scans", filters, self.table, self.summary)
        buttons = column(self.save_button, row(self.exclude_button, self.redo_button), spacing=5)
        side = column(self.about, buttons, grow=self.about)
        fields = scrolling(column(self.form, None))
        fields.setFixedSize(270, 226)
        below = row(fields, side, spacing=12)
        right = card("", self.polar, below, width=530, grow=self.polar)
        self.lay_out(left, right, grow=left)
        self._select(None)

    def enter_campaign(self) -> None:
        self._select(None)

    def show_campaign(self, campaign: Snapshot) -> None:
        self.summary.setText(" ".join(campaign.summary))
        ids = [scan.id for scan in campaign.scans]
        if self._scan is None or self._scan.id not in ids:
            self._select(len(ids) - 1 if ids else None)
        elif campaign.scans[index := ids.index(self._scan.id)] != self._scan:
            self._select(index)
        self._list()

    def _list(self) -> None:
        if (campaign := self.session.campaign) is None:
            return
        wanted, is_kind, scans = (
            self.search.text().strip().casefold(),
            self.kind.value(),
            campaign.scans,
        )
        self._listed = [
            index
            for index in reversed(range(len(scans)))
            if wanted in scans[index].place.location.casefold() and is_kind(scans[index])
        ]
        self.table.show_rows([_cells(scans[index]) for index in self._listed], campaign.header[1:])
        ids = [scans[index].id for index in self._listed]
        self.table.go_to(ids.index(self._scan.id) if self._scan and self._scan.id in ids else None)

    def _select(self, index: int | None) -> None:
        campaign = self.session.campaign
        self.about.clear()
        self.form.setEnabled(index is not None)
        if campaign is None or index is None:
            self._scan = None
            self._about.drop()
            self.polar.draw(Figure(empty=_NOTHING))
            return
        scan = self._scan = campaign.scans[index]
        self.polar.draw(figure_of(campaign.patterns_dbm[index], scan.relative))
        self.form.show_place(scan.place)
        self.exclude_button.setText("Include" if scan.excluded else "Exclude")
        self._about.ask(campaign.folder, scan.id, as_of=object())
        self.catch_up()

    def _show_about(self, outcome: Outcome) -> None:
        self.about.setPlainText(outcome.fault or " ".join(outcome.value or ()))

    def _why_none(self) -> str:
        return "" if self._scan else "Select a scan in the list."

    def _correct(self) -> None:
        assert self._scan is not None
        before, after = vars(self._scan.place), vars(self.form.place())
        if not (changes := {name: value for name, value in after.items() if value != before[name]}):
            raise InputError("Nothing has been changed. Edit a detail, then save.")
        saved = "The correction is saved beside the scan. Its samples are untouched."
        self.session.amend(
            jobs.correct, self._scan.id, changes, then=lambda: self.session.said.emit("good", saved)
        )

    def _exclude(self) -> None:
        assert self._scan is not None
        self.session.amend(jobs.correct, self._scan.id, {"excluded": not self._scan.excluded})

    def _redo(self) -> None:
        assert self._scan is not None
        self.wants_redo.emit(self._scan.place)


def _cells(scan: ScanRow) -> tuple[str, ...]:
    mark = "" if not scan.used else "✓ " if scan.good else "⚠ "
    return *scan.cells[1:-1], mark + scan.cells[-1]
