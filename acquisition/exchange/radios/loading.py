"""The tables that a radio loads. A beam has one number in all of them."""

import io
import os
from collections.abc import Callable, Collection, Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ....learning import Beam, Codebook, InputError, Radio, counted
from ....learning.model.beams import apart_deg
from ....learning.model.radio.elements import Row
from ....learning.model.radio.radio import MOST_PANELS
from ..exports.csv_writer import csv_bytes
from .sivers import sivers_subset

FORMATS = ("tmytek", "sivers")
ANGLES = (
    "Panels count from 0. direction_deg is clockwise from the codebook's 0°, and steering_deg from "
    "the panel's facing, seen from above."
)
PHASES = (
    "Elements count from 0, left to right as seen from behind the panel. For a wave from the angle "
    "a, clockwise from the facing, the field is the sum of exp(j*phase[n]) * "
    "exp(j*2*pi*spacing*n*sin(a)), with no conjugate."
)
MIRRORED = "This table is mirrored: steering angles are negated, and the elements are reversed."
_TMYTEK_HEADER = "Mode,BeamID,BeamType,beam_db,beam_theta,beam_phi,ch,ch_sw,ch_db,ch_deg"
_TMYTEK_STEERING_DEG, _TMYTEK_BEAMS = 45, 512


class Entry(NamedTuple):
    """One beam, as its panel is told to form it."""

    number: int
    beam: Beam
    steering_deg: float | None
    phase_deg: tuple[float, ...]


class Tables(NamedTuple):
    files: dict[Path, bytes]
    conventions: list[str]
    """To be shown, since most of the formats cannot hold a comment."""


def radio_tables(
    codebook: Codebook,
    out: Path,
    form: str | None = None,
    stock_table: Path | None = None,
    mirror: bool = False,
) -> Tables:
    """`form` names a maker's format. Without it, the name `out` ends in .csv, .mat or .npz."""
    form = form or ("sivers" if out.suffix.lower() == ".xml" or stock_table else None)
    if form not in (None, *FORMATS):
        raise InputError(f"‹format› must be 'tmytek' or 'sivers', not {form!r}.")
    if (radio := codebook.radio) is None:
        raise InputError("No radio can form this codebook's flat sectors. Learn it with ‹radio›.")
    suffixes = {None: (".csv", ".mat", ".npz"), "tmytek": (".csv",), "sivers": (".xml",)}[form]
    if out.suffix.lower() not in suffixes:
        raise InputError(f"This table is written as {' or '.join(suffixes)}, not as {out.name}.")
    entries = [_entry(n, beam, radio, mirror) for n, beam in enumerate(codebook.loaded_beams, 1)]
    if form == "sivers":
        tables = _by_panel(out, entries, lambda own: _sivers(own, stock_table))
        notes = ["The rows are those of your own table, unchanged, under their own INDEX."]
    elif form == "tmytek":
        tables = _by_panel(out, entries, lambda own: _tmytek(own, radio, codebook))
        notes = [
            "BeamID is the beam's number in the codebook. A beam that is steered clockwise has "
            "beam_phi 0, and one that is steered anticlockwise 180. Which side that is on your "
            "unit is not confirmed. Select its antenna kit before you load the table."
        ]
    else:
        notes = [ANGLES] + [PHASES] * any(entry.phase_deg for entry in entries)
        text, matlab = " ".join(notes + [MIRRORED] * mirror), out.suffix.lower() == ".mat"
        if out.suffix.lower() == ".csv":
            tables = {out: csv_bytes(_plain_rows(codebook, entries))}
        else:
            tables = _by_panel(out, entries, lambda own: _weights(own, radio, text, matlab))
    notes += [MIRRORED] * mirror
    return Tables(tables, [*notes, *_advice(codebook), *_stale(out, tables)])


def _entry(number: int, beam: Beam, radio: Radio, mirror: bool) -> Entry:
    if beam.phase_deg is None:
        if mirror:
            raise InputError(
                "Stock beams cannot be mirrored. If their patterns are, correct anticlockwise in "
                "the radio file, and learn again."
            )
        return Entry(number, beam, None, ())
    sense, facing_deg = -1 if mirror else 1, radio.panels[beam.panel or 0].facing_deg
    steering_deg = round(sense * float(apart_deg(beam.direction_deg, facing_deg)), 6) + 0.0
    plain = _row(beam, radio).is_plain(beam.phase_deg, sense * steering_deg)
    # The angle alone would give another beam than a widened one.
    return Entry(number, beam, steering_deg if plain else None, beam.phase_deg[::sense])


def _row(beam: Beam, radio: Radio) -> Row:
    if (row := radio.panels[beam.panel or 0].row) is None:
        raise InputError(
            "Stock beams have no known weights or steering angles. Export their numbers as a plain "
            ".csv, or their rows with ‹stock_table›."
        )
    return row


def _by_panel(
    out: Path, entries: Sequence[Entry], write: Callable[[list[Entry]], bytes]
) -> dict[Path, bytes]:
    """Each panel loads a table of its own."""
    panels = sorted({entry.beam.panel or 0 for entry in entries})
    names = {n: out if panels == [0] else _panel_file(out, n) for n in panels}
    return {path: write([e for e in entries if e.beam.panel == n]) for n, path in names.items()}


def _panel_file(out: Path, panel: int) -> Path:
    return out.with_stem(f"{out.stem}-panel{panel}")


def _stale(out: Path, written: Collection[Path]) -> Iterator[str]:
    """A panel without beams gets no file, so an older one would pass for a part of this table."""
    for path in (_panel_file(out, panel) for panel in range(MOST_PANELS)):
        if path not in written and os.path.isfile(path):  # noqa: PTH113 (Path's own can raise)
            yield f"Warning: {path} is from an earlier export. Do not load it with this one."


def _plain_rows(codebook: Codebook, entries: Sequence[Entry]) -> list[list[Any]]:
    """Without a width, so that no reader takes these beams for flat sectors."""
    by_beam, records = {entry.beam: entry for entry in entries}, []
    for name in (None, *codebook.classes):
        rule = codebook.inference_of(name)
        uses = {"probe": codebook.beams_of(name), "final": rule.final_beams if rule else ()}
        for use, entry in ((use, by_beam[beam]) for use, beams in uses.items() for beam in beams):
            record = {
                "beam": entry.number,
                "class": name,
                "use": use if codebook.infers else None,
                "panel": entry.beam.panel,
                "stock_beam": entry.beam.stock_beam,
                "direction_deg": round(entry.beam.direction_deg, 6),
                "steering_deg": entry.steering_deg,
            }
            records.append(record | {f"phase_{n}_deg": p for n, p in enumerate(entry.phase_deg)})
    header = [key for key in max(records, key=len) if any(r.get(key) is not None for r in records)]
    return [header, *([record.get(key) for key in header] for record in records)]


def _weights(entries: Sequence[Entry], radio: Radio, conventions: str, matlab: bool) -> bytes:
    row, panel = _row(entries[0].beam, radio), entries[0].beam.panel or 0
    arrays: dict[str, Any] = {
        "weights": np.exp(1j * np.radians([entry.phase_deg for entry in entries])).T,
        "positions_wavelengths": row.spacing_wavelengths * np.arange(row.elements),
        "beam": np.array([entry.number for entry in entries]),
        "direction_deg": np.array([entry.beam.direction_deg for entry in entries]),
        "steering_deg": np.array([entry.steering_deg for entry in entries], float),
        "panel": panel,
        "facing_deg": float(radio.panels[panel].facing_deg),
        "conventions": "weights is exp(j*phase), elements by beams. "
        + conventions.replace("°", " deg"),
    }
    file = io.BytesIO()
    if matlab:
        from scipy.io import savemat

        savemat(file, arrays)
    else:
        np.savez(file, **arrays)
    return file.getvalue()


def _tmytek(entries: Sequence[Entry], radio: Radio, codebook: Codebook) -> bytes:
    """Steered beams only: which channel feeds which element is not published."""
    _row(entries[0].beam, radio)
    if entries[-1].number > _TMYTEK_BEAMS:
        raise InputError(f"A TMYTEK table holds at most {_TMYTEK_BEAMS} beams.")
    modes = {"transmitter": ["TX"], "receiver": ["RX"], None: ["TX", "RX"]}[codebook.rotating_end]
    lines = [_TMYTEK_HEADER]
    for mode, (number, _, steering_deg, _) in ((m, entry) for m in modes for entry in entries):
        if steering_deg is None or abs(steering_deg) > _TMYTEK_STEERING_DEG:
            raise InputError(
                f"A TMYTEK table holds plain beams within ±{_TMYTEK_STEERING_DEG}°, and beam "
                f"{number} is not one. In the radio file set steering_deg = {_TMYTEK_STEERING_DEG} "
                "and widen = false. Then learn again."
            )
        side_deg = 180 * (steering_deg < 0)
        lines.append(f"{mode},{number},0,,{abs(steering_deg):.0f},{side_deg},,,,")
    return "".join(f"{line}\n" for line in lines).encode("ascii")


def _sivers(entries: Sequence[Entry], stock_table: Path | None) -> bytes:
    numbers = [entry.beam.stock_beam for entry in entries if entry.beam.stock_beam is not None]
    if not numbers:
        raise InputError(
            "Computed weights lose about 20 dB on a Sivers array, so only its stock beams are "
            "exported. Give their measured patterns in the radio file, and learn again."
        )
    if stock_table is None:
        raise InputError(
            "Give the radio's own XML table as ‹stock_table›. Rows are copied from it."
        )
    return sivers_subset(stock_table, numbers)


def _advice(codebook: Codebook) -> Iterator[str]:
    if codebook.infers:
        yield (
            f"The {counted(len(codebook.loaded_beams), 'beam')} are the probes and the final "
            "beams. A device also needs the inference rule in the JSON file. The probes alone do "
            "not meet the target."
        )
    if codebook.classes:
        yield "These are the beams of all classes. The plain .csv lists those of each class."
    if codebook.radio and codebook.radio.has_patterns:
        yield "Before you rely on a loaded table, prove it with ‹check_beam()›."
