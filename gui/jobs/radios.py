"""Jobs on a radio file, and on the tables that a radio loads."""

from pathlib import Path
from typing import Any, NamedTuple

from ... import report, workflows
from ...acquisition import exchange
from ...learning import BeamCheck, Floats
from .child import JobHandle


class Opened(NamedTuple):
    path: Path
    panels: list[Any]
    description: str
    best_db: Floats
    """The gain of the best beam toward each azimuth."""
    strongest_db: Floats
    """The pattern of the strongest beam."""


def read(task: JobHandle, path: Path) -> Opened:
    radio = exchange.read_radio(path)
    return Opened(
        path, exchange.read_panels(path), report.describe_panels(radio), *report.reach_db(radio)
    )


def save(task: JobHandle, panels: list[dict[str, Any]], path: Path) -> Opened:
    exchange.write_panels(panels, path)
    return read(task, path)


def write_table(task: JobHandle, codebook: Path, out: Path, options: dict[str, Any]) -> list[str]:
    # The dialog asked only about this name, not about those of the panels' files.
    return exchange.export_radio(codebook, out, overwrite=out.exists(), **options)


def check(task: JobHandle, *arguments: Any) -> BeamCheck:
    return workflows.check_loaded_beam(*arguments)
