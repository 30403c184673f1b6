"""Save a plot as an analyser does: at once. A file dialog would cover STOP."""

from datetime import datetime
from itertools import count
from pathlib import Path

from PySide6.QtCore import QPoint, QRect, QSize, QStandardPaths, Qt
from PySide6.QtGui import QImage, QPainter, QPixmap, QRegion
from PySide6.QtWidgets import QWidget

from ..state.session import Session
from ..theme import colour
from ..widgets.basics import Button, tip

_CAPTION_HEIGHT = 22
_MARGIN = 6
_SHARPNESS = 2


class SaveImage(Button):
    def __init__(self, plot: QWidget) -> None:
        super().__init__("Save image", look="tool")
        self.setToolTip(tip("Save this plot as a PNG file, in the campaign's folder “images”."))
        self.plot = plot
        self.simulated: bool | None = None
        """Whether what is drawn now was simulated. None if that is as for the campaign."""


def save_image(session: Session, button: SaveImage) -> None:
    now, campaign = datetime.now().astimezone(), session.campaign
    pictures = QStandardPaths.writableLocation(QStandardPaths.StandardLocation.PicturesLocation)
    folder = campaign.folder / "images" if campaign else Path(pictures) / "beambook"
    names = (f"{now:%Y-%m-%d-%H%M%S}{f'-{n}' * (n > 1)}.png" for n in count(1))
    if (simulated := button.simulated) is None:
        simulated = bool(campaign and campaign.simulated)
    name = campaign.name if campaign else "beambook"
    caption = f"{'SIMULATED · ' * simulated}{now:%Y-%m-%d %H:%M} · {name}"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        path = next(folder / name for name in names if not (folder / name).exists())
        saved = _picture(button.plot, caption).save(str(path))
    except OSError:
        path, saved = folder, False
    if saved:
        session.said.emit("good", f"Saved {path}.")
    else:
        session.said.emit("bad", f"Cannot write {path}. Is the disk full, or read-only?")


def _picture(plot: QWidget, caption: str) -> QImage:
    pixmap = QPixmap((plot.size() + QSize(2 * _MARGIN, _MARGIN + _CAPTION_HEIGHT)) * _SHARPNESS)
    pixmap.setDevicePixelRatio(_SHARPNESS)
    pixmap.fill(colour("card"))
    plot.render(pixmap, QPoint(_MARGIN, _MARGIN), QRegion(), QWidget.RenderFlag.DrawChildren)
    with QPainter(pixmap) as painter:
        painter.setFont(plot.font())
        painter.setPen(colour("muted"))
        box = QRect(_MARGIN, _MARGIN + plot.height(), plot.width(), _CAPTION_HEIGHT)
        painter.drawText(box, Qt.AlignmentFlag.AlignVCenter, caption)
    image = pixmap.toImage()
    image.setText("Description", caption)
    return image
