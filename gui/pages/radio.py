"""Describe a radio, write the table that it loads, and check a loaded beam."""

from pathlib import Path
from typing import Any

from PySide6.QtWidgets import QCheckBox

from ...learning import BeamCheck, InputError
from ...report import describe_beam_check
from ..jobs import radios as jobs
from ..plots.figure import Curve, Figure, Stroke
from ..plots.legend import Legend
from ..plots.polar import Polar
from ..state.session import Session
from ..widgets.basics import ElidedText, Note, card, column, form, heading, row, scrolling, tip
from ..widgets.codebooks import CodebookChoice
from ..widgets.dialogs import ask_file, ask_folder, ask_new_file
from ..widgets.fields import DropDown, Number, TextField
from ..widgets.radio_form import RadioForm
from .page import Page

_TABLES = [
    ("Plain CSV", (".csv", None)),
    ("MATLAB weights", (".mat", None)),
    ("numpy weights", (".npz", None)),
    ("TMYTEK CSV", (".csv", "tmytek")),
    ("Sivers XML", (".xml", "sivers")),
]
_START = "Describe each panel and press Save. Then choose the radio on the Learn page."
_TONES = {"matches": "good", "symmetric": "warning", "like-neighbour": "warning"}
_MOST_PANELS = 8


class RadioPage(Page):
    title = "Radio"

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._opened: Path | None = None
        self._needs = (session.why_occupied, self.rig.why_not_still)
        self.name, self.result = ElidedText("No radio file yet", "strong"), Note("Radio", _START)
        self.polar, self._legend = Polar("No radio yet"), Legend()
        self.result.setFixedHeight(130)
        shown = card("", self.polar, self._legend, self.result, grow=self.polar)
        self.lay_out(self._describing(), shown, self._loading(), grow=shown)

    def _describing(self) -> Any:
        table = self.button("Table…", self._choose_table, *self._needs)
        campaign = self.button("Campaign…", self._choose_campaign, *self._needs)
        self.form = RadioForm(table, campaign)
        self.form.panel.activated.connect(lambda: self.attempt(self.form.turn_to_chosen))
        self.form.edited.connect(self._mark_unsaved)
        self.add_button = self.button("Add panel", self.form.add_panel, self._why_no_room)
        self.remove_button = self.button("Remove", self.form.remove_panel, self._why_only_one)
        self.open_button = self.button("Open…", self._open, *self._needs)
        self.save_button = self.button("Save…", self._save, *self._needs, look="main")
        fields = scrolling(column(self.form, None))
        panels = row(self.add_button, self.remove_button)
        files = row(self.open_button, self.save_button)
        return card("Radio file", self.name, panels, fields, files, width=260, grow=fields)

    def _loading(self) -> Any:
        self.codebook, self.table = CodebookChoice(self.session), DropDown(_TABLES)
        self.mirror = QCheckBox("Mirror")
        self.mirror.setToolTip(tip("Swap left and right, if the check found the table mirrored."))
        self.beam, self.source = Number("Beam"), Number("Source at", 0)
        self.beam.setToolTip(tip("Its number in the written table."))
        self.source.setToolTip(tip("The azimuth at which the panel faced the source."))
        self.location = TextField("the only one")
        self.location.setToolTip(tip("The scan of the radio on the platform, with that beam."))
        needs = (self.session.why_no_codebook, *self._needs)
        self.write_button = self.button("Write table…", self._write, *needs)
        self.check_button = self.button("Check beam…", self._check, *needs)
        parts = column(
            form(("Codebook", self.codebook), ("Table", self.table), ("", self.mirror)),
            self.write_button.with_hint(),
            heading("Prove it"),
            form(("Beam", self.beam), ("Source at, °", self.source), ("Location", self.location)),
            *(self.check_button.with_hint(), None),
        )
        return card("Load the radio", fields := scrolling(parts), width=250, grow=fields)

    def show_state(self) -> None:
        self.codebook.follow()
        if (path := self.session.radio) and path != self._opened:
            self._opened = path
            self._start(None, jobs.read, path, done=self._show_radio)

    def _why_no_room(self) -> str:
        return f"A radio has at most {_MOST_PANELS} panels." * (self.form.count >= _MOST_PANELS)

    def _why_only_one(self) -> str:
        return "A radio needs one panel." * (self.form.count == 1)

    def _mark_unsaved(self) -> None:
        self.result.tell("warning", "Not saved", ["Learning uses the file. Press Save."])

    def _choose_table(self) -> None:
        self._take_patterns(ask_file(self, "The table of patterns", "Tables (*.csv *.txt *.xlsx)"))

    def _choose_campaign(self) -> None:
        self._take_patterns(ask_folder(self, "The campaign with a scan of each beam"))

    def _take_patterns(self, path: Path | None) -> None:
        if path:
            self.form.patterns.put(str(path))
            self._mark_unsaved()

    def _open(self) -> None:
        if path := ask_file(self, "Open a radio file", "Radio files (*.toml)"):
            self._start("Reading the radio", jobs.read, path, done=self._show_radio)

    def _save(self) -> None:
        panels, campaign = self.form.panels(), self.session.campaign
        usual = (campaign.folder if campaign else Path.home()) / "radio.toml"
        if path := ask_new_file(self, "Save the radio", self._opened or usual):
            self._start("Saving the radio", jobs.save, panels, path, done=self._show_radio)

    def _write(self) -> None:
        (suffix, maker), codebook = self.table.value(), self.session.codebook
        options = {"format": maker, "mirror": self.mirror.isChecked(), "stock_table": None}
        if maker == "sivers":
            options["stock_table"] = ask_file(self, "The radio's own table", "Tables (*.xml)")
            if options["stock_table"] is None:
                return
        assert codebook is not None
        if out := ask_new_file(self, "Write the table", codebook.with_name(f"beams{suffix}")):
            self._start(
                "Exporting", jobs.write_table, codebook, out, options, done=self._show_table
            )

    def _check(self) -> None:
        if (beam := self.beam.whole()) is None:
            raise InputError("Beam: give the number of the beam that the radio was set to.")
        asked = beam, self.location.text().strip() or None, self.source.value()
        if folder := ask_folder(self, "The campaign with the scan of the radio"):
            about = self.session.codebook, folder
            self._start("Checking the beam", jobs.check, *about, *asked, done=self._show_check)

    def _start(self, title: str | None, *job: Any, done: Any) -> None:
        if title:  # An earlier result must not pass for this one's.
            self.result.tell("", "Radio")
        self.session.start(self.session.workers.study, title, *job, done=done)

    def _show_radio(self, opened: jobs.Opened) -> None:
        self._opened = self.session.radio = opened.path.absolute()
        self.name.setText(opened.path.name)
        self.form.show_panels(opened.panels)
        self.result.tell(
            "good", opened.path.name, [opened.description, "Choose it on the Learn page."]
        )
        self._draw(("Best beam each way", opened.best_db), ("Strongest beam", opened.strongest_db))

    def _show_table(self, sentences: list[str]) -> None:
        warns = any(sentence.startswith("Warning") for sentence in sentences)
        self.result.tell("warning" if warns else "good", "Written", sentences)

    def _show_check(self, found: BeamCheck) -> None:
        title, _, rest = " ".join(describe_beam_check(found)).partition(". ")
        self.result.tell(_TONES.get(found.outcome, "bad"), title, [rest])
        self._draw(("Measured", found.measured_db), ("Predicted", found.predicted_db))

    def _draw(self, first: tuple[str, Any], second: tuple[str, Any]) -> None:
        strokes = Stroke(first[0], bold=True), Stroke(second[0], "second", dash="dash")
        curves = Curve(strokes[0], first[1]), Curve(strokes[1], second[1])
        self.polar.draw(Figure(curves, unit="dB", scale_db=(-30, 0)))
        self._legend.draw(list(strokes), False)
