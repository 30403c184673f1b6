"""Start Qt, or say what this computer lacks for it."""

import os
import sys
from typing import Any

_ADVICE = (
    "On Debian or Ubuntu, install the display libraries:\n"
    "  sudo apt install libegl1 libgl1 libdbus-1-3 libfontconfig1 libglib2.0-0 libxkbcommon-x11-0 "
    "libxcb-cursor0 libxcb-icccm4 libxcb-keysyms1 libxcb-shape0\n"
    "Elsewhere, install Qt again: pip install --force-reinstall PySide6-Essentials\n"
    "Every other beambook command works without a window."
)
_NO_SCREEN = (
    "The window cannot open: there is no screen. Start it on the desktop, or log in with 'ssh -X'. "
    "Every other beambook command works without a window."
)
_FAULT = 3


def start_qt() -> Any:
    """The QApplication. Raises OSError with advice where it can; where Qt would abort, it exits."""
    screens = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    if sys.platform == "linux" and not any(map(os.environ.get, screens)):
        raise OSError(_NO_SCREEN)
    try:
        from PySide6.QtCore import QtMsgType, qInstallMessageHandler
        from PySide6.QtWidgets import QApplication
    except ImportError as error:
        raise OSError(f"The window cannot open: {error}.\n{_ADVICE}") from None
    complaints: list[str] = []

    def listen(kind: QtMsgType, _: object, text: str) -> None:
        if kind != QtMsgType.QtFatalMsg:
            complaints.append(text)
            return
        cause = (complaints or [text])[0].strip().rstrip(".")
        print(f"Error: The window cannot open: {cause}.", file=sys.stderr)
        print(f"Check that DISPLAY names a screen. {_ADVICE}", file=sys.stderr, flush=True)
        os._exit(_FAULT)  # Qt aborts as soon as this returns, and no exception gets through it.

    before = qInstallMessageHandler(listen)
    try:
        return QApplication.instance() or QApplication(["beambook"])
    finally:
        qInstallMessageHandler(before)
