"""What is asked of the learner."""

from pathlib import Path
from typing import Any

from PySide6.QtWidgets import QFormLayout, QWidget

from ...acquisition.exchange import OWN_SCANS
from ...learning import InputError, Settings
from .basics import Text, column, form, row, tip
from .fields import DropDown, Number
from .fold import Fold

_MORE = "More settings"
_BY = [("All locations", None), ("Each of LoS and NLoS", "sight"), ("Each frequency", "frequency")]
_RADIOS = [("None: flat sectors", None), ("Its own scans", OWN_SCANS)]
_METHODS = [
    ("Cover", "cover"),
    ("Infer (fewer probes)", "infer"),
    ("Dirichlet (the paper's)", "dirichlet"),
]


class LearnForm(QWidget):
    def __init__(self) -> None:
        super().__init__()
        usual = Settings()
        self.gamma = Number("γ", usual.gamma_db)
        self.target = Number("Target", usual.target, scale=0.01)
        self.confidence = Number("Confidence", usual.confidence, scale=0.01)
        self.method = DropDown(_METHODS)
        self.probe_noise = Number("Probe noise", usual.probe_noise_db)
        self.radio = DropDown(_RADIOS)
        self.horn_width = Number("Horn HPBW", hint="as recorded")
        self.by = DropDown(_BY)
        self.bandwidth = Number("Coherence bandwidth", scale=1e6)
        self.beams = Number("Beams", hint="the fewest")
        self.narrowest = Number("Narrowest width", usual.min_width_deg)
        self.widest = Number("Widest width", usual.max_width_deg)
        self.reference = DropDown(
            [("As in the scans", None), ("North", "north"), ("Base station", "base-station")]
        )
        self.compass = Number("Compass error", hint="none")
        self.holdout = Number("Hold-out", hint="none", scale=0.01)
        for field, meaning in {
            self.gamma: "A location passes if its best beam is at most this far below its peak.",
            self.target: "The share of locations that must pass.",
            self.confidence: "How sure the claim to meet the target must be.",
            self.probe_noise: "The rms noise of one reading. Inference must work in spite of it.",
            self.radio: "Choose among the beams of a radio. Describe it on the Radio page.",
            self.horn_width: "Of the horn that made the scans, if they do not record it.",
            self.beams: "For a device with a fixed number of slots: the best so many beams.",
            self.reference: "Another 0° than that of the scans needs each location's bearing.",
            self.compass: "Learn for devices whose sense of direction is off by up to this much.",
            self.holdout: "Set the last locations aside, and only score the codebook on them.",
        }.items():
            field.setToolTip(tip(meaning))
        self._main = form(
            ("γ, dB", self.gamma),
            ("Target, %", self.target),
            ("Method", self.method),
            ("Probe noise, dB", self.probe_noise),
            ("Radio", self.radio),
            ("Horn HPBW, °", self.horn_width),
        )
        self._more = form(
            ("Confidence, %", self.confidence),
            ("A codebook for", self.by),
            ("Coherence, MHz", self.bandwidth),
            ("Beams", self.beams),
            ("Widths, °", row(self.narrowest, Text("to", wrap=False), self.widest, spacing=5)),
            ("0° is", self.reference),
            ("Compass error, °", self.compass),
            ("Hold-out, %", self.holdout),
        )
        self.more = Fold(_MORE, self._more)
        self.setLayout(column(self._main, self.more, spacing=4))
        self._more.setRowWrapPolicy(QFormLayout.RowWrapPolicy.WrapLongRows)
        for choice in (self.by, self.reference):
            choice.setMinimumWidth(150)
        shown = (self.gamma, self.target, self.method, self.probe_noise)
        shown += (self.radio, self.horn_width)
        self._usual = {f: f.text() for f in self.fields.values() if f not in shown}
        for field in self._usual:
            changed = field.textChanged if isinstance(field, Number) else field.currentTextChanged
            changed.connect(self._unfold)
        for choice in (self.by, self.method, self.radio):
            choice.currentIndexChanged.connect(self._offer_rows)
        self._offer_rows()

    @property
    def fields(self) -> dict[str, Number | DropDown]:
        return {name: f for name, f in vars(self).items() if isinstance(f, Number | DropDown)}

    def offer_tags(self, tags: list[str]) -> None:
        self.by.offer([*_BY, *((f"Each {tag}", tag) for tag in tags)])

    def offer_radio(self, path: Path | None) -> None:
        """Whoever learned for the last radio file wants the next one, not flat sectors."""
        from_file = self._has_radio_file
        self.radio.offer([*_RADIOS, *([(path.name, str(path))] if path else [])])
        if from_file and path:
            self.radio.set_value(str(path))

    @property
    def _has_radio_file(self) -> bool:
        return self.radio.value() not in (None, OWN_SCANS)

    def settings(self) -> dict[str, Any]:
        """The keywords of `learn`. Raises InputError with what to change."""
        for field in (self.target, self.confidence):
            # Someone who types 0.9 means 90%, and must not get a codebook for 0.9%.
            if not 0.01 < field.value() < 1:
                raise InputError(
                    f"{field.accessibleName()} is a percentage above 1 and below 100, such as 90, "
                    f"not {field.text()}."
                )
        if not 0 <= (holdout := self.holdout.optional() or 0.0) < 1:
            raise InputError(f"Hold-out is a percentage below 100, not {self.holdout.text()}.")
        by = self.by.value()
        settings = {
            "gamma_db": self.gamma.value(),
            "target": self.target.value(),
            "confidence": self.confidence.value(),
            "method": self.method.value(),
            "by": by,
            "coherence_bandwidth_hz": self.bandwidth.value() if by == "frequency" else None,
            "beams": self.beams.whole(),
            "min_width_deg": self.narrowest.value(),
            "max_width_deg": self.widest.value(),
            "reference": self.reference.value(),
            "compass_error_deg": self.compass.optional() or 0.0,
            "holdout": holdout,
        }
        if settings["method"] == "infer":
            settings["probe_noise_db"] = self.probe_noise.value()
        Settings(**settings)
        if radio := self.radio.value():
            horn_deg = self.horn_width.optional() if self._has_radio_file else None
            settings |= {"radio": radio, "horn_width_deg": horn_deg}
        return settings

    def _unfold(self) -> None:
        """A setting kept from another day must not act unseen."""
        refilling = not self.by.count()
        if not refilling and any(field.text() != usual for field, usual in self._usual.items()):
            self.more.set_open(True)

    def _offer_rows(self) -> None:
        self._more.setRowVisible(self.bandwidth, self.by.value() == "frequency")
        self._main.setRowVisible(self.probe_noise, self.method.value() == "infer")
        self._main.setRowVisible(self.horn_width, self._has_radio_file)
