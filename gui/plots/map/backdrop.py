"""A plan's picture, ready to paint. A large one is decoded beside the window's thread."""

import math
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor

from PySide6.QtCore import QBuffer, QObject, QRectF, QSize, Qt, QTimer
from PySide6.QtGui import QImage, QImageReader

_QUICK_PIXELS = 4_000_000
"""These take about 50 ms. The largest plan takes a second, for which STOP must not wait."""
_POLL_MS = 30


class Backdrop:
    """A plan's picture, and halves of it: a plain reduction would lose thin walls."""

    def __init__(self, content: bytes) -> None:
        self._levels = [whole := _decoded(content)]
        if whole.isNull():
            raise ValueError("The picture is damaged.")
        self.box = QRectF(whole.rect())
        if whole.width() * whole.height() > 4 * _QUICK_PIXELS:  # Too slow to halve while painting.
            self._levels.append(_decoded(content, whole.size() / 2))

    def image(self, zoom: float) -> QImage:
        level = max(0, math.floor(-math.log2(zoom)))
        while len(self._levels) <= level and (last := self._levels[-1]).width() > 1:
            smooth = Qt.TransformationMode.SmoothTransformation
            self._levels.append(last.scaledToWidth(last.width() // 2, smooth))
        return self._levels[min(level, len(self._levels) - 1)]


class BackdropReader(QObject):
    """Only the picture that was last asked for is handed over."""

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._pending: tuple[Future[Backdrop | None], Callable[[Backdrop | None], None]] | None
        self._pending, self._timer = None, QTimer(self, interval=_POLL_MS)
        self._timer.timeout.connect(self._hand_over)

    def read(self, content: bytes, done: Callable[[Backdrop | None], None]) -> None:
        """`done` gets None for a damaged picture. For a small one it is called at once."""
        self.drop()
        (buffer := QBuffer()).setData(content)
        size = QImageReader(buffer).size()
        if size.width() * size.height() <= _QUICK_PIXELS:
            done(_backdrop(content))
            return
        pool = ThreadPoolExecutor(1, "plan's picture")
        self._pending = pool.submit(_backdrop, content), done
        pool.shutdown(wait=False)
        self._timer.start()

    def drop(self) -> None:
        self._pending = None
        self._timer.stop()

    def _hand_over(self) -> None:
        if self._pending and self._pending[0].done():
            future, done = self._pending
            self.drop()
            done(future.result())


def _backdrop(content: bytes) -> Backdrop | None:
    try:
        return Backdrop(content)
    except ValueError:
        return None


def _decoded(content: bytes, size: QSize | None = None) -> QImage:
    """Unlike `QImage.fromData`, a reader lets Python's other threads run."""
    (buffer := QBuffer()).setData(content)
    reader = QImageReader(buffer)
    if size:
        reader.setScaledSize(size)
    image = reader.read()
    del reader  # It must go before its buffer.
    return image
