"""Makers' antenna patterns: the MSI (Planet) form, and Radio Mobile's bare list of gains."""

import math
import re
from dataclasses import replace

from ....learning import InputError
from ..layout.headers import is_number
from .table import DataTable, column_of

_HORIZONTAL = re.compile(r"^\W*HORIZONTAL[ \t;,]+(\d+)\W*$", re.IGNORECASE | re.MULTILINE)
_FREQUENCY = re.compile(r"^FREQUENCY\s+([\d.]+)\s*(MHz|GHz)?\s*$", re.IGNORECASE | re.MULTILINE)


def is_planet(start: str) -> bool:
    """Whether a text that starts like this is such a pattern."""
    found = _HORIZONTAL.search(start)
    keys = r"(?im)^(NAME|FILENAME|FREQUENCY|GAIN)\b"
    return bool(found and (not found.start() or re.search(keys, start[: found.start()])))


def read_planet(text: str) -> DataTable:
    """The horizontal block as a table. The vertical block is not azimuth."""
    found = _HORIZONTAL.search(text)
    assert found
    promised = int(found[1])
    rows = []
    for line in filter(str.strip, text[found.end() :].splitlines()):
        cells = line.replace(";", " ").split()
        if len(cells) != 2 or not is_number(cells[0]):
            break
        rows.append(cells)
    # Some makers repeat 0° as 360° without counting it.
    if not rows or len(rows) - promised not in (0, 1):
        raise InputError(
            f"its HORIZONTAL block should have {promised} lines of angle and attenuation, and has"
            f" {len(rows)}. The file may be cut short."
        )
    angles, attenuations = zip(*rows, strict=True)
    columns = [column_of("azimuth (deg)", angles), column_of("attenuation (dB)", attenuations)]
    if frequency := _FREQUENCY.search(text):
        value = float(frequency[1]) if is_number(frequency[1]) else 0
        # The form prescribes megahertz, but makers of millimetre-wave antennas often write 28.
        if unit := frequency[2] or (value > 100 and "MHz"):
            columns.append(column_of(f"frequency ({unit})", [frequency[1]] * len(rows)))
    decimal = "comma" if any("," in cell for cell in attenuations) else "point"
    return DataTable(
        tuple(columns), first_line=text.count("\n", 0, found.end(1)) + 2, decimal=decimal
    )


def read_radio_mobile(tables: list[DataTable]) -> DataTable | None:
    """The first 360 of 720 gains, a degree apart from 0°. The others are elevations."""
    table, filled = tables[0], [c for c in tables[0].columns if not c.is_empty and not c.added]
    if len(tables) > 1 or len(filled) > 1 or table.has_header:
        return None
    gains = [gain for gain in table.numbers(filled[0])[0].tolist() if not math.isnan(gain)]
    if len(gains) != 720:
        return None
    azimuths = column_of("azimuth (deg)", [float(azimuth) for azimuth in range(360)])
    return replace(table, columns=(azimuths, column_of("gain (dB)", gains[:360])))
