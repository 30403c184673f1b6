"""Serve a simulated bench in real time, and write the rig file that reaches it."""

import random
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from ..acquisition.campaign import Place
from ..acquisition.rig.file import read_rig_file, write_rig_file
from ..learning import InputError
from ..sim import Bench, BenchSettings, RealClock, serve
from .simulated_rig_file import settings_for
from .sites import Site


@dataclass(frozen=True)
class Served:
    location: str
    hidden: dict[str, Any]
    """The errors that were hidden for a calibration to find."""


@contextmanager
def serve_site(
    site: Site,
    rig_out: Path,
    *,
    location: str | None = None,
    heading_deg: float = 0.0,
    hidden_errors: bool = False,
    index_trigger: bool = False,
    **bench_settings: Any,
) -> Iterator[Served]:
    """The rig file is written once the devices listen."""
    try:
        made = BenchSettings(**bench_settings)
    except ValueError as error:
        raise InputError(str(error)) from None
    _check_replaceable(rig_out)
    hidden = _draw_errors(made.seed) if hidden_errors else {}
    bench = Bench(site.radio, RealClock(), replace(made, **hidden))
    place = site.describe(Place(location or bench.location, heading_deg=heading_deg))
    bench.move_to(place.location, place.heading_deg)
    with serve(bench) as addresses:
        settings = settings_for(
            bench, site, vars(addresses), calibrated=not hidden_errors, index_trigger=index_trigger
        )
        write_rig_file(settings, rig_out)
        yield Served(place.location, hidden)


def _check_replaceable(rig_out: Path) -> None:
    if rig_out.is_file() and rig_out.stat().st_size and not read_rig_file(rig_out).simulated:
        raise InputError(
            f"{rig_out} describes a real rig, and would lose its addresses and calibration. "
            "Give ‹rig_out› another name."
        )


def _draw_errors(seed: int) -> dict[str, Any]:
    draw = random.Random(seed).uniform
    return {
        "hidden_lag_s": round(draw(0.004, 0.02), 4),
        "zero_offset_deg": round(draw(-15, 15), 1),
        "power_offset_db": round(draw(-4, -1), 2),
        "frequency_offset_hz": round(draw(-56e3, 56e3), -2),
    }
