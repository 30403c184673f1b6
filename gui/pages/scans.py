"""Browse and compare the scans. Correct, exclude or redo them, one or many at a time."""

from dataclasses import replace
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtGui import QHideEvent

from ...acquisition.campaign import Place
from ...learning import counted, place_of
from ..jobs import scans as jobs
from ..jobs.campaign import ScanRow, Snapshot
from ..jobs.child import Outcome
from ..plots.figure import MOST_OVERLAID, Figure, overlaid
from ..plots.view import PlotView
from ..state.question import LatestJob
from ..state.session import Session
from ..widgets.basics import ElidedText, Prose, card, row
from ..widgets.fields import DropDown, TextField
from ..widgets.places_editor import PlacesEditor
from ..widgets.table import TableView, TimeCell
from .page import Page

_NOTHING = "Select a scan"
_HOW = "Ctrl or Shift selects several scans, to compare or edit them together."
_KINDS = {
    "All scans": lambda scan: True,
    "Worth repeating": lambda scan: scan.used and not scan.good,
    "Not used": lambda scan: not scan.used,
}
_COLUMNS = ("Location", "Time", "Verdict", "Heading", "Peak at", "Peak", "Notes")


class ScansPage(Page):
    """What is typed is saved on Enter, and on going anywhere else. Ctrl+Z takes it back."""

    title = "Scans"
    wants_redo = Signal(Place)

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.search, self.kind = TextField("Find"), DropDown(list(_KINDS.items()))
        self.table, self.summary = TableView(*_COLUMNS, many=True), ElidedText(look="small")
        self.plot, self.form, self.about = PlotView(_NOTHING), PlacesEditor(), Prose()
        self._listed: list[ScanRow] = []
        self._chosen: list[ScanRow] = []
        self._index: dict[str, int] = {}
        """Where each scan is in the snapshot."""
        self._about = LatestJob(session.workers.desk, jobs.describe, self._show_about)
        self.table.selected_anew.connect(self._follow_user)
        self.search.textChanged.connect(self._filter)
        self.kind.currentIndexChanged.connect(self._filter)
        self.form.edited.connect(self.catch_up)
        self.form.entered.connect(self._saved)
        session.leaving_campaign.connect(self._saved)

        needs = (session.why_no_campaign, self._why_none)
        self.save_button = self.button("Save", self._save, *needs, self._why_unedited)
        self.exclude_button = self.button("Exclude", self._exclude, *needs)
        self.redo_button = self.button("Scan again…", self._redo, *needs, self._why_many)
        reload = self.button("Reload", session.amend, session.why_no_campaign)
        filters = row(row(self.search, self.kind, even=True), reload)
        for button in (self.save_button, self.exclude_button):
            button.setFixedWidth(116)
        buttons = row(self.save_button, None, self.exclude_button, self.redo_button)
        left = card("", filters, self.table, self.summary, self.form, buttons, grow=self.table)
        self.about.setFixedHeight(54)
        right = card("", self.plot, self.about, grow=self.plot)
        right.setMinimumWidth(300)
        self.lay_out(both := row(left, right), grow=both)
        both.setStretch(0, 3)
        both.setStretch(1, 2)

    def enter_campaign(self) -> None:
        self.form.show_places([])
        self._chosen, self._index, self._shown = [], {}, None
        self.catch_up()

    def show_campaign(self, campaign: Snapshot) -> None:
        """Go to the newest of any new scans, unless an edit is under way."""
        self.summary.setText(" ".join(campaign.summary))
        new = [scan for scan in campaign.scans if scan.id not in self._index]
        self._index = {scan.id: index for index, scan in enumerate(campaign.scans)}
        if new and not self.form.touched:
            self._list(new[-1:])
            self.table.go_to(self.table.current)
        else:
            self._list(self._chosen)

    def show_state(self) -> None:
        places, form = [scan.place for scan in self._chosen], self.form
        # While a correction is being stored, the form is ahead of the snapshot.
        if places != form.places and not (form.touched or self.session.workers.desk.busy):
            form.show_places(places)
        count = f" {len(places):,}" * (len(places) > 1)
        self.save_button.setText(f"Save{count}")
        self.exclude_button.setText(f"{'Include' if self._all_excluded else 'Exclude'}{count}")

    def hideEvent(self, event: QHideEvent) -> None:
        if not event.spontaneous():
            self._saved()

    @property
    def _all_excluded(self) -> bool:
        return bool(self._chosen) and all(scan.excluded for scan in self._chosen)

    def _filter(self) -> None:
        self._saved()
        self._list(self._chosen)

    def _list(self, chosen: list[ScanRow]) -> None:
        """Only listed scans stay selected, so that no edit reaches one that cannot be seen."""
        if (campaign := self.session.campaign) is None:
            return
        wanted, is_kind = self.search.text().strip().casefold(), self.kind.value()
        ids = {scan.id for scan in chosen}
        self._listed = [
            scan
            for scan in reversed(campaign.scans)
            if (wanted in f"{scan.place.location} {scan.place.notes}".casefold() and is_kind(scan))
            or (scan.id in ids and self.form.touched)
        ]
        self.table.show_rows([_cells(scan, campaign.header) for scan in self._listed])
        self._highlight(chosen)
        now = {scan.id: scan for scan in self._listed}
        self._choose([now[scan.id] for scan in chosen if scan.id in now])

    def _follow_user(self) -> None:
        if self._saved():
            self._choose([self._listed[index] for index in self.table.selected])
        else:  # The edit is refused: stay with it.
            self._highlight(self._chosen)

    def _highlight(self, scans: list[ScanRow]) -> None:
        ids = {scan.id for scan in scans}
        self.table.select(index for index, scan in enumerate(self._listed) if scan.id in ids)

    def _choose(self, scans: list[ScanRow]) -> None:
        if [scan.id for scan in scans] != [scan.id for scan in self._chosen]:
            self.form.show_places([scan.place for scan in scans])
        self._chosen, campaign = scans, self.session.campaign
        assert campaign is not None
        patterns = [
            (campaign.patterns_dbm[self._index[scan.id]], scan.relative, scan.place.location)
            for scan in scans[:MOST_OVERLAID]
        ]
        figure = overlaid(patterns) if scans else Figure(empty=_NOTHING)
        simulated = any(scan.simulated for scan in scans[:MOST_OVERLAID])
        self.plot.show_figure(replace(figure, simulated=simulated))
        if len(scans) == 1:
            self._about.ask(campaign.folder, scans[0].id, as_of=scans[0])
            if self._about.pending:
                self.about.clear()
        else:
            self._about.drop()
            self.about.setPlainText(_describe_many(len(scans)) if scans else _HOW)
        self.catch_up()

    def _show_about(self, outcome: Outcome) -> None:
        self.about.setPlainText(outcome.fault or " ".join([*(outcome.value or ()), _HOW]))
        self.catch_up()

    def _why_none(self) -> str:
        return "" if self._chosen else "Select a scan in the list."

    def _why_many(self) -> str:
        return "Select only one scan." if len(self._chosen) > 1 else ""

    def _why_unedited(self) -> str:
        return "" if self.form.touched else "Edit a detail first."

    def _saved(self) -> bool:
        """Save any edit. False if it is refused, and still in the form."""
        if self.form.touched:
            self.attempt(self._save)
        return not self.form.touched

    def _save(self) -> None:
        edits = list(zip(self._chosen, self.form.places, self.form.changes(), strict=True))
        self.form.show_places([replace(place, **changes) for _, place, changes in edits])
        new = {scan.id: changes for scan, _, changes in edits if changes}
        old = {s.id: {n: vars(place)[n] for n in c} for s, place, c in edits if c}
        if new:
            self._edit("Corrected", new, old)

    def _exclude(self) -> None:
        self._save()
        excluded = not self._all_excluded
        ids = [scan.id for scan in self._chosen if scan.excluded != excluded]
        new, old = ({id_: {"excluded": value} for id_ in ids} for value in (excluded, not excluded))
        self._edit("Excluded" if excluded else "Included", new, old)

    def _edit(self, verb: str, new: dict[str, Any], old: dict[str, Any]) -> None:
        first = next(scan for scan in self._chosen if scan.id in new)
        text = f"{verb} {counted(len(new), 'scan') if len(new) > 1 else first.place.location}"
        if name := new[first.id].get("location"):
            scans = self.session.campaign.scans if self.session.campaign else []
            taken = {place_of(scan.place.location) for scan in scans if scan.id != first.id}
            text = f"Renamed {first.place.location} to {name}"
            text += ", which has a scan already: only one is used" * (place_of(name) in taken)
        self.session.edit(text, (jobs.correct_all, new), (jobs.correct_all, old))

    def _redo(self) -> None:
        self._save()
        self.wants_redo.emit(self.form.places[0])


def _describe_many(count: int) -> str:
    drawn = f" The first {MOST_OVERLAID} are drawn." * (count > MOST_OVERLAID)
    return f"{count:,} scans are selected.{drawn} A detail that you type goes to all of them."


def _cells(scan: ScanRow, header: list[str]) -> list[str]:
    cells = dict(zip(header, scan.cells, strict=True))
    mark = "" if not scan.used else "✓ " if scan.good else "⚠ "
    cells |= {"Time": TimeCell(scan.started_utc), "Notes": scan.place.notes}
    cells["Verdict"] = mark + cells["Verdict"]
    return [cells[name] for name in _COLUMNS]
