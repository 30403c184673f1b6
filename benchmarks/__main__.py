"""Run every benchmark, or the named ones: `python -m benchmarks [TOPIC ...] [--quick]`."""

import argparse
import os
import platform
import subprocess
import sys
from pathlib import Path


def topics() -> list[str]:
    """Every module here is a topic, but those whose name starts with an underscore."""
    return sorted(path.stem for path in Path(__file__).parent.glob("[!_]*.py"))


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("topic", nargs="*", help=f"any of: {', '.join(topics())}")
    parser.add_argument("--quick", action="store_true", help="smaller runs, for a first look")
    arguments = parser.parse_args()
    if unknown := set(arguments.topic) - set(topics()):
        parser.error(f"no such topic: {', '.join(sorted(unknown))}")
    print(f"{platform.platform()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    for topic in arguments.topic or topics():
        print(f"\n== {topic} ==", flush=True)
        # Each in a process of its own, so that its memory is not that of the one before.
        code = f"from benchmarks.{topic} import main; main({arguments.quick})"
        subprocess.run([sys.executable, "-u", "-c", code], check=True)


if __name__ == "__main__":
    main()
