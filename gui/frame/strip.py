"""The status strip: the rig's settings, what it is doing now, and STOP."""

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QFrame, QPushButton, QWidget

from ..state.rig_control import RigControl
from ..state.session import Session
from ..widgets.basics import ElidedText, column, row, set_look, tip
from ..widgets.large import fitted_font

NOTHING = "–"

# The strip is dark in both themes. Each state's ground and ink:
_LAMPS = {
    "off": ("#2a3644", "#b4c0cf"),
    "ready": ("#17513a", "#9ff0c3"),
    "busy": ("#1d4b7d", "#e2efff"),
    "turning": ("#ffc400", "#111111"),
    "alarm": ("#c81e1e", "#ffffff"),
}


class Readout(QWidget):
    """A small name above its value."""

    def __init__(self, name: str, width: int) -> None:
        super().__init__()
        self.value = ElidedText(NOTHING, "readout")
        self.setLayout(column(None, ElidedText(name, "caption"), self.value, None, spacing=1))
        self.least_width = width
        self.setMaximumWidth(int(1.7 * width))

    def show_value(self, text: str, doubt: str = "") -> None:
        """`doubt` says what is wrong with the value, which then stands out."""
        if (text, tip(doubt)) != (self.value.text(), self.toolTip()):
            self.value.setText(text)
            self.value.setToolTip("")
            self.setToolTip(tip(doubt))
            set_look(self.value, "doubtful" if doubt else "readout")


class Lamp(QWidget):
    """One word that can be read across a room. TURNING has hazard stripes too."""

    def __init__(self) -> None:
        super().__init__()
        self.state, self.word, self.detail = "off", "", ""
        self._share: float | None = None
        self.setFixedHeight(46)

    def light(self, state: str, word: str, detail: str, share: float | None) -> None:
        self.state, self.word, self.detail, self._share = state, word, detail, share
        self.setAccessibleName(f"{word}: {detail}")
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        ground, ink = map(QColor, _LAMPS[self.state])
        box, middle = QRectF(self.rect()), Qt.AlignmentFlag.AlignCenter
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(ground)
            painter.drawRoundedRect(box, 6, 6)
            if self.state == "turning":
                _paint_stripes(painter, box, ink)
            inner = box.adjusted(16, 2, -16, -3)
            if self._share is not None:
                done = QRectF(inner.left(), box.bottom() - 4, inner.width() * self._share, 3)
                painter.fillRect(done, ink)
            painter.setPen(ink)
            detail = self.fontMetrics().elidedText(
                self.detail, Qt.TextElideMode.ElideRight, int(inner.width())
            )
            painter.drawText(inner.adjusted(0, 25, 0, 0), middle, detail)
            painter.setFont(fitted_font(self.font(), self.word, inner.width(), 27))
            painter.drawText(inner.adjusted(0, 0, 0, -15), middle, self.word)


def _paint_stripes(painter: QPainter, box: QRectF, ink: QColor) -> None:
    painter.setPen(QPen(ink, 4))
    for left in (box.left() + 2, box.right() - 12):
        painter.setClipRect(QRectF(left, 2, 10, box.height() - 4))
        for top in range(-12, int(box.height()), 12):
            painter.drawLine(QPointF(left - 2, top + 14), QPointF(left + 12, top))
    painter.setClipping(False)


class StatusStrip(QFrame):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self.setObjectName("strip")
        self.setFixedHeight(56)
        self._session = session
        self.menu_button = QPushButton("☰")
        self.menu_button.setObjectName("menu")
        self.menu_button.setAccessibleName("Menu")
        self.campaign, self.rig_name = ElidedText(look="readout"), ElidedText(look="caption")
        widths = {"Frequency": 84, "RBW": 64, "Speed": 70, "Angle": 60, "Source": 66}
        self.readouts = {n: Readout(n, w) for n, w in (widths | {"Calibration": 72}).items()}
        self.lamp = Lamp()
        self.stop = QPushButton("■ STOP\nEsc")
        self.stop.setObjectName("stop")
        self.stop.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        # On the press: a finger that slides off a moving cart's screen makes no click.
        self.stop.pressed.connect(session.rig.stop)

        # Only STOP asks for room, so that no screen is too narrow for it.
        names = column(None, self.rig_name, self.campaign, None, spacing=1)
        layout = row(self.menu_button, spacing=6)
        layout.addLayout(names, 100)
        for readout in self.readouts.values():
            layout.addWidget(readout, readout.least_width)
        layout.addWidget(self.lamp, 170)
        layout.addWidget(self.stop)
        layout.setContentsMargins(6, 4, 6, 4)
        self.setLayout(layout)
        session.changed.connect(self._follow)
        self._follow()

    def _follow(self) -> None:
        campaign, rig = self._session.campaign, self._session.rig
        self.campaign.setText(campaign.name if campaign else NOTHING)
        self.rig_name.setText(rig.choice.path.name if rig.choice.path else "Simulator")
        self.lamp.light(*_lamp(rig), rig.share)
        values = _values(rig)
        for name, readout in self.readouts.items():
            readout.show_value(*values.get(name, (NOTHING, "")))


def _lamp(rig: RigControl) -> tuple[str, str, str]:
    if rig.alarm:
        return "alarm", "NOT SAFE", "Keep clear"
    if rig.status.turning:
        return "turning", "TURNING", rig.stage
    if rig.activity:
        return "busy", "BUSY", rig.stage
    if rig.connection.settings is None:
        return "off", "OFFLINE", "Not connected"
    return "ready", "READY", "Standing still"


def _values(rig: RigControl) -> dict[str, tuple[str, str]]:
    """Each readout's text, and what is doubtful about it. Nothing is known without a link."""
    connection, status = rig.connection, rig.status
    if (settings := connection.settings) is None:
        return {}
    lacking = "; ".join(lack.reason for lack in connection.lacks)
    values = {
        "Frequency": (f"{settings.frequency_hz / 1e9:.5g} GHz", ""),
        "Speed": ("homing" if status.rpm is None else f"{status.rpm:.3g} rpm", ""),
        "Source": ({True: "ON", False: "off", None: "manual"}[status.source_on], ""),
        "Calibration": ("⚠ due", f"Calibrate the rig: {lacking}.") if lacking else ("✓ valid", ""),
    }
    if connection.rbw_hz is not None:
        values["RBW"] = _with_prefix(connection.rbw_hz), ""
    if status.angle_deg is not None:
        angle = f"{round(status.angle_deg) % 360}°"
        unsure = f"{angle} ?", "The platform is not homed, so this angle may be wrong."
        values["Angle"] = (angle, "") if status.homed else unsure
    return values


def _with_prefix(frequency_hz: float) -> str:
    size, unit = next(s for s in ((1e6, "MHz"), (1e3, "kHz"), (0, "Hz")) if frequency_hz >= s[0])
    return f"{frequency_hz / max(size, 1):.3g} {unit}"
