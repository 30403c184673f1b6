"""Write out the scans, a codebook, or the report."""

from pathlib import Path
from typing import Any

from PySide6.QtCore import QUrl
from PySide6.QtGui import QDesktopServices

from ...acquisition.campaign import safe_name
from ..jobs import files as jobs
from ..state.session import Session
from ..widgets.basics import Note, Text, card, column, form, row
from ..widgets.codebooks import CodebookChoice
from ..widgets.dialogs import ask_new_file
from ..widgets.fields import DropDown
from .page import Page

_FORMATS = [("CSV", ".csv"), ("Excel", ".xlsx"), ("MATLAB", ".mat"), ("HDF5, for xarray", ".h5")]
_REPORT = (
    "One page for a browser or a printer: the verdict, the beams, how they compare, the "
    "validations, and how to repeat the work."
)


class ExportPage(Page):
    title = "Export"

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.format = DropDown(_FORMATS)
        self.raw = DropDown([("One level a degree", False), ("Every raw sample", True)])
        self.codebook = CodebookChoice(session)
        self.codebook_format = DropDown([("JSON (complete)", ".json"), ("CSV", ".csv")])
        self.figures = DropDown(
            [("Only in the page", None), ("Also as SVG", "svg"), ("Also as PNG", "png")]
        )
        self.result = Note("Nothing written yet")
        self._written: Path | None = None

        ready = (session.why_occupied, self.rig.why_not_still)
        chosen, scans = session.why_no_codebook, session.why_no_scans
        self.scans_button = self.button("Export scans…", self._scans, scans, *ready)
        self.codebook_button = self.button("Export codebook…", self._codebook, chosen, *ready)
        self.report_button = self.button(
            "Write report…", self._report, scans, chosen, *ready, look="main"
        )
        self.show_button = self.button("Open it", self._open_written, self._why_nothing)
        cards = row(
            card(
                "Scans",
                Text("The scans that are used for learning, with their details.", "muted"),
                form(("Format", self.format), ("Content", self.raw)),
                *(None, self.scans_button.with_hint()),
            ),
            card(
                "Codebook",
                Text("The directions and widths of the beams, for a device.", "muted"),
                form(("Codebook", self.codebook), ("Format", self.codebook_format)),
                *(None, self.codebook_button.with_hint()),
            ),
            card(
                "Report on that codebook",
                Text(_REPORT, "muted"),
                form(("Figures", self.figures)),
                *(None, self.report_button.with_hint()),
            ),
            spacing=10,
            even=True,
        )
        below = card("", row(self.result, column(self.show_button, None), grow=self.result))
        self.lay_out(both := column(cards, below, spacing=10, grow=below), grow=both)

    def show_state(self) -> None:
        self.codebook.follow()

    def _why_nothing(self) -> str:
        return "" if self._written else "Nothing has been written yet."

    def _scans(self) -> None:
        if out := self._ask("Export the scans", "scans", self.format.value()):
            self._write("Exporting", out, jobs.export, self.session.folder, out, self.raw.value())

    def _codebook(self) -> None:
        if out := self._ask("Export the codebook", "codebook", self.codebook_format.value()):
            self._write("Exporting", out, jobs.export, self.session.codebook, out, False)

    def _report(self) -> None:
        if out := self._ask("Write the report", "report", ".html"):
            about = (self.session.folder, self.session.codebook)
            self._write("Writing the report", out, jobs.report, *about, out, self.figures.value())

    def _ask(self, title: str, what: str, suffix: str) -> Path | None:
        folder = self.session.folder
        return ask_new_file(self, title, folder.parent / f"{safe_name(folder.name)}-{what}{suffix}")

    def _write(self, title: str, out: Path, job: Any, *arguments: Any) -> None:
        def done(sentences: list[str]) -> None:
            self._written = out
            self.result.tell("", f"Wrote {out.name}", ["\n\n".join(sentences)])

        self.session.start(self.session.workers.study, title, job, *arguments, done=done)

    def _open_written(self) -> None:
        if not QDesktopServices.openUrl(QUrl.fromLocalFile(str(self._written))):
            self.session.said.emit("warning", f"No program here opens {self._written}.")
