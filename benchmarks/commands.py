"""How long whole commands take, beside starting Python and numpy."""

import os
import statistics
import subprocess
import sys
import time
from tempfile import TemporaryDirectory

COMMAND = [sys.executable, "-m", "beambook.cli"]


def main(quick: bool) -> None:
    runs = range(5 if quick else 21)
    pairs = [(_time(*COMMAND, "--help"), _time(sys.executable, "-c", "import numpy")) for _ in runs]
    help_s, numpy_s = map(statistics.median, zip(*pairs, strict=True))
    print(
        f"--help: {help_s:.3f} s, {help_s / numpy_s:.2f} times 'import numpy' ({numpy_s:.3f} s; "
        "target: 2 times)"
    )
    locations = 30 if quick else 300
    with TemporaryDirectory() as folder:
        demo_s = _time(*COMMAND, "demo", folder, "--locations", str(locations))
    print(f"demo, {locations} locations with its report: {demo_s:.1f} s (target: 30 s for 300)")


def _time(*command: str) -> float:
    # An installed package has its bytecode, so an editable one is allowed to keep its own.
    environment = {k: v for k, v in os.environ.items() if k != "PYTHONDONTWRITEBYTECODE"}
    started_s = time.perf_counter()
    subprocess.run(command, check=True, capture_output=True, env=environment)
    return time.perf_counter() - started_s
