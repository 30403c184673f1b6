"""`beambook-gui`: `beambook gui` for a desktop shortcut, where there is no console to read.

The window gets a process of its own, and this file needs only the standard library. So a broken
install or a crash of Qt is reported like any other error.
"""

import contextlib
import ctypes
import os
import signal
import subprocess
import sys
import tempfile

_MOST_LINES = 20
_MB_ICONERROR_SETFOREGROUND = 0x10010


def main() -> int:
    """Run the window to its end. If it fails, show the last lines that it wrote."""
    # -P: a file such as random.py in the user's folder must not replace Python's own.
    command = [sys.executable, "-P", "-m", "beambook.cli", "gui", *sys.argv[1:]]
    environment = os.environ | {"PYTHONIOENCODING": "utf-8"}
    with tempfile.TemporaryFile("w+", encoding="utf-8", errors="replace") as errors:
        window = subprocess.Popen(command, stderr=errors, env=environment)
        for number in (signal.SIGINT, signal.SIGTERM):  # The window stops the rig, then ends.
            signal.signal(number, lambda number, _: window.send_signal(number))
        status = window.wait()
        errors.seek(0)
        lines = errors.read().splitlines()
    if status:
        _show("\n".join([*lines[-_MOST_LINES:], "", f"beambook ended with status {status}."]))
    return status


def _show(message: str) -> None:
    if sys.platform == "win32":
        ctypes.windll.user32.MessageBoxW(None, message, "beambook", _MB_ICONERROR_SETFOREGROUND)
        return
    print(message, file=sys.stderr, flush=True)
    if not sys.stderr.isatty():
        with contextlib.suppress(Exception):  # This Python may have no Tk, or no screen.
            from tkinter import Tk, messagebox

            Tk().withdraw()
            messagebox.showerror("beambook", message)
