"""Paste a list of locations, and see how each column is understood before it is added."""

from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QGridLayout, QPlainTextEdit, QWidget

from ...acquisition.campaign import Place, UnaimedPlace
from ...acquisition.exchange import ListDraft
from ...learning import InputError, counted, place_of
from ..jobs import capture as jobs
from ..jobs.child import Outcome
from ..state.question import LatestJob
from ..state.session import Session
from .basics import ElidedText, Note, column, form, row
from .fields import DropDown, Number
from .table import TableView

_HOW = (
    "Type one name a line, or paste rows from a spreadsheet.\n\nA first row may name the columns: "
    "location, heading, distance, label, notes."
)
_ROLES = [
    ("Choose…", ""),
    *(("Location", "location"), ("Heading, °", "heading"), ("Distance, m", "distance")),
    *(("Bearing, °", "bearing"), ("LoS or NLoS", "label"), ("Notes", "notes")),
    ("Leave out", "ignore"),
]
_ROLES_A_ROW, _MOST_ROLES = 4, 8
_NOTHING = ListDraft({}, {}, [])


def heading_cell(place: Place) -> str:
    return "ask" if isinstance(place, UnaimedPlace) else f"{place.heading_deg:g}°"


class ListPaste(QWidget):
    changed = Signal()

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.text = QPlainTextEdit(placeholderText=_HOW)
        self.text.setLineWrapMode(QPlainTextEdit.LineWrapMode.NoWrap)
        self.heading = Number("The heading", hint="ask at each capture")
        self.preview = TableView("Location", "Heading", "Distance", "LoS", "Bearing", "Other")
        self.summary = Note("")
        self.roles = [DropDown(_ROLES) for _ in range(_MOST_ROLES)]
        self._examples = [ElidedText(look="muted") for _ in self.roles]
        self._file: Path | None = None
        self._answers: dict[int, str] = {}
        self._draft = _NOTHING
        self._question = LatestJob(session.workers.desk, jobs.draft, self._take)
        self.text.textChanged.connect(self.read)
        self.heading.textChanged.connect(self._show)
        roles = QGridLayout()
        roles.setVerticalSpacing(1)
        for slot, (choice, example) in enumerate(zip(self.roles, self._examples, strict=True)):
            choice.activated.connect(partial(self._answer, slot))
            line, place = divmod(slot, _ROLES_A_ROW)
            roles.addWidget(example, 2 * line, place)
            roles.addWidget(choice, 2 * line + 1, place)
            roles.setColumnStretch(place, 1)
        self.summary.setFixedHeight(66)
        blank = form(("Heading where blank, °", self.heading))
        right = column(roles, self.preview, blank, self.summary, spacing=6, grow=self.preview)
        (layout := row()).addWidget(self.text, 1)
        layout.addLayout(right, 2)
        self.setLayout(layout)
        self._show()

    def clear(self) -> None:
        self.heading.clear()
        self.text.clear()

    def read(self, file: Path | None = None) -> None:
        """Read a file, or else the text. The answers about the columns were for another list."""
        self._file, self._answers = file, {}
        self._ask()

    def why_not_ready(self) -> str:
        if self._question.pending:
            return "The list is being read."
        try:
            return self._draft.problem or ("" if self.places() else "Type or paste a list first.")
        except InputError as error:
            return str(error)

    def places(self) -> list[Place]:
        if (heading_deg := self.heading.optional()) is None:
            return self._draft.places
        return [
            replace(Place(**vars(p)), heading_deg=heading_deg) if isinstance(p, UnaimedPlace) else p
            for p in self._draft.places
        ]

    def _ask(self) -> None:
        if source := self._file or self.text.toPlainText().strip("\r\n "):
            self._question.ask(source, dict(self._answers), as_of=object())
            self.changed.emit()
        else:
            self._question.drop()
            self._take(Outcome(_NOTHING))

    def _answer(self, slot: int, _index: int) -> None:
        self._answers[list(self._draft.roles)[slot]] = self.roles[slot].value()
        self._ask()

    def _take(self, outcome: Outcome) -> None:
        self._draft = outcome.value or ListDraft({}, {}, [], outcome.fault)
        if len(self._draft.roles) > _MOST_ROLES:
            self._draft = ListDraft({}, {}, [], "Put a row of column names above so wide a list.")
        self._show()

    def _show(self) -> None:
        columns = list(self._draft.roles.items())
        for slot, (choice, example) in enumerate(zip(self.roles, self._examples, strict=True)):
            for part in (choice, example):
                part.setVisible(slot < len(columns))
            for index, role in columns[slot : slot + 1]:
                choice.set_value(role)
                example.setText(f"Column {index + 1}: {self._draft.examples[index]}")
        why_not = self.why_not_ready()
        places = [] if why_not else self.places()
        self.preview.show_rows([_cells(place) for place in places])
        if why_not:
            tone = "" if self._draft is _NOTHING else "warning"
            self.summary.tell(tone, "Nothing to add yet", [why_not])
        else:
            self.summary.tell("good", counted(len(places), "location"), self._remarks(places))
        self.changed.emit()

    def _remarks(self, places: list[Place]) -> list[str]:
        stops = self._session.campaign.stops if self._session.campaign else []
        states = {place_of(stop.place.location): stop.state for stop in stops}
        known = [states.get(place_of(place.location)) for place in places]
        counts = {
            "Heading asked at capture": sum(isinstance(p, UnaimedPlace) for p in places),
            "Listed already, and get these details": known.count("to do"),
            "Scanned already, and stay as they are": known.count("good") + known.count("repeat"),
        }
        source = [f"From {self._file.name}."] if self._file else []
        return source + [f"{text}: {count:,}." for text, count in counts.items() if count]


def _cells(place: Place) -> tuple[str, ...]:
    other = [place.notes, *(f"{name}={value}" for name, value in place.tags.items())]
    return (
        place.location,
        heading_cell(place),
        "" if place.distance_m is None else f"{place.distance_m:g} m",
        {"los": "LoS", "nlos": "NLoS", None: ""}[place.label],
        "" if place.bearing_deg is None else f"{place.bearing_deg:g}°",
        "; ".join(filter(None, other)),
    )
