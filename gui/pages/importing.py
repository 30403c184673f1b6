"""Preview a file, settle what is ambiguous in it, and import it."""

from pathlib import Path

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QCheckBox

from ...acquisition.exchange import LEVEL_UNITS, SUFFIXES, Ambiguous, ImportOptions, Preview
from ...acquisition.exchange import Choice as Answer
from ...learning import InputError, Pattern, counted
from ..jobs import files as jobs
from ..jobs.child import Outcome
from ..jobs.scans import correct_all
from ..plots.figure import Figure, figure_of
from ..plots.polar import Polar
from ..state.question import LatestJob
from ..state.session import Session
from ..widgets.basics import Note, Part, boxed, card, column, form, row, scrolling
from ..widgets.dialogs import ask_file, ask_files, ask_folder
from ..widgets.fields import DropDown, Number, TextField
from ..widgets.table import TableView
from .page import Page

_PAUSE_MS = 500
_INVITATION = (
    "Scans from another turntable or a spreadsheet: CSV and other text, Excel, MATLAB, MSI/Planet, "
    "or a table of path loss. Nothing is stored until you press Import."
)


class ImportPage(Page):
    title = "Import"

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.paths: list[Path] = []
        self.preview: Preview | None = None
        self._answers: list[tuple[Answer, float | str | None]] = []
        self.question = LatestJob(session.workers.study, jobs.look, self._show)
        self.file, self.pattern, self.answer = DropDown(), DropDown(), DropDown()
        self.typed = Number("The answer", hint="a number")
        self.table, self.polar = TableView(sortable=False), Polar("No pattern")
        self.understood = Note("Drop files or a folder on this window", _INVITATION)
        self._import_when_read = False
        self._typing = QTimer(self, singleShot=True, interval=_PAUSE_MS)
        self._typing.timeout.connect(lambda: self.attempt(self._look))
        self.file.activated.connect(lambda: self.attempt(self._look))
        self.pattern.activated.connect(self._draw)
        self.answer.currentIndexChanged.connect(self._offer_typing)

        still = self.rig.why_not_still
        self.choose_button = self.button("Choose files…", self._choose_files, still)
        folder = self.button("A folder…", self._choose_folder, still)
        self.answer_button = self.button("Use this", self._take_answer)
        self.forget_button = self.button("Clear answers", self._forget, self._why_unanswered)
        needs = (session.why_no_campaign, self._why_not_ready, session.why_occupied)
        self.import_button = self.button("Import", self._import, *needs, look="main")
        self._asking = boxed(row(self.answer, self.typed, self.answer_button, grow=self.answer))
        for part in (self._asking, self.typed, self.pattern):  # Nothing moves when they show.
            (policy := part.sizePolicy()).setRetainSizeWhenHidden(True)
            part.setSizePolicy(policy)
            part.hide()
        self.typed.setFixedWidth(80)
        self.typed.returnPressed.connect(self.answer_button.click)

        shown = column(self.pattern, self.polar, grow=self.polar)
        self.understood.setMinimumHeight(110)
        read = column(self.table, self.understood)
        read.setStretch(0, 1)
        read.setStretch(1, 1)
        both = row(read, shown)
        both.setStretch(0, 3)
        both.setStretch(1, 2)
        top = row(self.choose_button, folder, self.file, grow=self.file)
        left = card(
            "", top, both, row(self._asking, self.forget_button, grow=self._asking), grow=both
        )
        fields = scrolling(column(*self._build_options(), None))
        right = card(
            "What the file does not say", fields, self.import_button.with_hint(), width=256
        )
        self.lay_out(left, right, grow=left)

    def take(self, paths: list[Path]) -> None:
        """Start on other files. What was said of the last ones must not pass for theirs."""
        self.paths, self._answers, self._import_when_read = paths, [], False
        self.file.offer([])
        for box in (*self._boxes, self.again):
            box.setChecked(False)
        for field in self._fields:
            field.clear()
        for choice in (self.unit, self.rotating_end):
            choice.setCurrentIndex(0)
        self.question.drop()
        self.attempt(self._look)

    def _build_options(self) -> list[Part]:
        self.anticlockwise = QCheckBox("Angles grow anticlockwise")
        self.relative = QCheckBox("Levels are relative, not dBm")
        self.file_an_angle = QCheckBox("A file for each angle")
        self._boxes = (self.anticlockwise, self.relative, self.file_an_angle)
        self.again = QCheckBox("Import again, if already here")
        self.heading = Number("Heading", hint="of the file's 0°")
        self.location = TextField("the file's name")
        self.distance = Number("Distance")
        self.frequency = Number("Frequency", scale=1e9)
        self.no_reading = Number("No reading", hint="none")
        self.horn_width = Number("Horn HPBW", hint="for ray paths")
        self.rotating_end = DropDown(
            [("As in the file", None), ("Receiver", "receiver"), ("Transmitter", "transmitter")]
        )
        self.unit = DropDown([("As in the file", None), *((v, k) for k, v in LEVEL_UNITS.items())])
        rows = {
            "Heading, °": self.heading,
            "Location name": self.location,
            "Distance, m": self.distance,
            "Frequency, GHz": self.frequency,
            "“No reading” is": self.no_reading,
            "Horn HPBW, °": self.horn_width,
        }
        self._fields = list(rows.values())
        for field in self._fields:
            field.textEdited.connect(self._wait_for_pause)
        for box in self._boxes:
            box.clicked.connect(lambda: self.attempt(self._look))
        for choice in (self.unit, self.rotating_end):
            choice.activated.connect(lambda: self.attempt(self._look))
        fields = form(
            ("Unit of levels", self.unit), *rows.items(), ("Which horn turns", self.rotating_end)
        )
        return [*self._boxes, fields, self.again]

    def _options(self) -> ImportOptions:
        filler = self.no_reading.optional()
        options = ImportOptions(
            unit=self.unit.value(),
            relative=self.relative.isChecked(),
            anticlockwise=self.anticlockwise.isChecked(),
            angles_from_names=self.file_an_angle.isChecked(),
            heading=self.heading.optional() or 0.0,
            location=self.location.text().strip() or None,
            distance=self.distance.optional(),
            frequency=self.frequency.optional(),
            no_reading=() if filler is None else (filler,),
            horn_width=self.horn_width.optional(),
            rotating_end=self.rotating_end.value(),
        )
        for answer, typed in self._answers:
            options = answer.apply(options, typed)
        return options

    def _why_not_ready(self) -> str:
        if not self.paths:
            return "Choose or drop a file first."
        if self.question.pending or self._typing.isActive():
            return "The file is being read." if self._import_when_read else ""
        if self.preview is not None and isinstance(self.preview.problem, Ambiguous):
            return "Answer the question about this file first."
        if self.preview is None or (self.preview.problem and self.file.count() == 1):
            return "This file cannot be imported as it is."
        return ""

    def _why_unanswered(self) -> str:
        return "" if self._answers else "No question has been answered."

    def _choose_files(self) -> None:
        kinds = " ".join(f"*{suffix}" for suffix in SUFFIXES)
        if paths := ask_files(self, "Files to import", f"Scans ({kinds})"):
            self.take(paths)

    def _choose_folder(self) -> None:
        if folder := ask_folder(self, "A folder to import"):
            self.take([folder])

    def _wait_for_pause(self) -> None:
        self._import_when_read = False
        self._typing.start()
        self.catch_up()

    def _look(self) -> None:
        self._typing.stop()
        self._import_when_read = False
        if self.paths:
            self.question.ask(self.paths, self.file.value() or 0, self._options())
        if self.question.pending:
            self.understood.tell("", "Reading…")
            self._asking.hide()

    def _answered(self) -> list[str]:
        labels = (
            a.label if typed is None else f"{a.label}: {str(typed).removesuffix('.0')}"
            for a, typed in self._answers
        )
        return [f"You chose: {label}." for label in labels]

    def _show(self, outcome: Outcome) -> None:
        files, preview = outcome.value or ([], Preview((), (), problem=InputError(outcome.fault)))
        self.preview, many = preview if files else None, len(files) > 1
        self.file.offer(
            [(f"{f.name}{f'  ({n + 1} of {len(files)})' * many}", n) for n, f in enumerate(files)]
        )
        self.table.show_rows(preview.rows, preview.columns)
        patterns = preview.survey.patterns if preview.survey else ()
        self.pattern.offer([(pattern.location, pattern) for pattern in patterns])
        self._draw()
        if isinstance(problem := preview.problem, Ambiguous):
            self.understood.tell("warning", "One thing to settle", [problem.question])
            self.answer.offer(
                [("Choose an answer", None), *((c.label, c) for c in problem.choices)]
            )
            self.answer.set_value(None)
            self._offer_typing()
            self._asking.show()
        elif problem is not None:
            self.understood.tell(
                "bad", "This cannot be imported", [str(problem), *self._answered()]
            )
        else:
            self.understood.tell(
                "", "This is how it will be read", [*self._answered(), *preview.understood]
            )
        wanted, self._import_when_read = self._import_when_read, False
        if wanted and (why_not := self._why_not_ready()):
            self.session.said.emit("warning", f"Nothing is imported. {why_not}")
        elif wanted:
            self.attempt(self._import)
        self.catch_up()

    def _draw(self) -> None:
        pattern: Pattern | None = self.pattern.value()
        self.pattern.setVisible(pattern is not None)
        self.polar.draw(
            figure_of(pattern.power_dbm, pattern.relative)
            if pattern
            else Figure(empty="No pattern")
        )

    def _offer_typing(self) -> None:
        answer: Answer | None = self.answer.value()
        self.typed.setVisible(answer is not None and answer.flag.endswith(" NUMBER"))

    def _take_answer(self) -> None:
        if (answer := self.answer.value()) is None:
            raise InputError("Choose one of the answers first.")
        if answer.flag.endswith(" FILE"):
            if not (
                table := ask_file(self, "The beams' directions", "Tables (*.csv *.txt *.xlsx)")
            ):
                return
            typed = str(table)
        else:
            typed = self.typed.value() if answer.value is None else None
        answer.apply(self._options(), typed)  # Refuses a number that is out of range.
        self._answers.append((answer, typed))
        self._look()

    def _forget(self) -> None:
        self._answers = []
        self._look()

    def _import(self) -> None:
        """A click that comes before the preview is kept until the file has been read."""
        self._look()
        if self.question.pending:
            self._import_when_read = True
            return
        session = self.session
        arguments = (session.folder, self.paths, self._options(), self.again.isChecked())
        worker = session.workers.study
        session.start(
            worker, "Importing", jobs.bring_in, *arguments, done=self._done, ended=session.amend
        )

    def _done(self, result: jobs.ImportSummary) -> None:
        title = f"Imported {counted(len(result.scan_ids), 'scan')}"
        if result.refused:
            title += f", and refused {counted(result.refused, 'file')}"
        tone = "warning" if result.refused else "good" if result.scan_ids else ""
        self.understood.tell(tone, title, ["\n\n".join(result.sentences)])
        if result.scan_ids:  # They may have taken the place of earlier scans.
            kept, undone = (
                (correct_all, {scan_id: {"excluded": excluded} for scan_id in result.scan_ids})
                for excluded in (False, True)
            )
            self.session.offer_undo(f"{title} (Undo excludes what was imported)", kept, undone)
