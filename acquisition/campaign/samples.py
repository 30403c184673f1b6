"""Blocks of samples, and the rows in which a scan file holds them."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...learning.model.binning import Floats, bin_of, to_dbm, to_mw

Rows = NDArray[np.void]

ROW = np.dtype(
    [
        ("time_s", "<f8"),
        ("azimuth_deg", "<f4"),
        ("power_dbm", "<f4"),
        ("flagged_mw", "<f4"),
        ("state", "u1"),
    ]
)
# No state is 0, so that rows which a power cut left as zeros cannot pass for samples.
ORDINARY, OVERLOADED, NOT_POSITIVE, NO_READING = 1, 2, 3, 4
ROWS_AT_ONCE = 32_768

_LARGEST_MW = 1e30  # Beyond any level; SCPI sends 9.9E37 for infinity and 9.91E37 for NaN.
_LARGEST_DBM = to_dbm(_LARGEST_MW)


@dataclass(frozen=True, eq=False)
class Block:
    """Consecutive samples: arrays of one length."""

    time_s: Floats
    """Seconds from the scan's start. NaN where an imported file has no times."""
    azimuth_deg: Floats
    """In [0, 360), with the heading already added."""
    power_mw: Floats
    """Calibrated. At or below zero in a power sensor's noise, and NaN for no reading."""
    overload: bool | NDArray[np.bool_] = False
    """The receiver was overloaded: for the whole block, or sample by sample."""

    def __post_init__(self) -> None:
        shapes = [np.shape(values) for values in (self.time_s, self.azimuth_deg, self.power_mw)]
        if len(shapes[0]) != 1 or len(set(shapes)) != 1:
            raise ValueError(f"A block needs three flat arrays of one length, not {shapes}.")

    def __len__(self) -> int:
        return len(self.time_s)

    @property
    def power_dbm(self) -> Floats:
        """The ordinary levels, with NaN for overloads and for powers at or below zero."""
        power_mw = readings_mw(self)
        return to_dbm(np.where((power_mw > 0) & ~np.asarray(self.overload), power_mw, np.nan))


def readings_mw(block: Block) -> Floats:
    """The block's powers, with NaN for all that is no reading."""
    power_mw = np.asarray(block.power_mw, dtype=float)
    return np.where(np.abs(power_mw) < _LARGEST_MW, power_mw, np.nan)


def to_rows(block: Block) -> Rows:
    """Blocks are short, so each numpy call counts: the rare cases are looked for first."""
    rows = np.zeros(len(block), ROW)
    rows["time_s"] = block.time_s
    rows["state"] = ORDINARY
    rows["azimuth_deg"] = _single_precision(np.asarray(block.azimuth_deg, dtype=float))
    rows["power_dbm"] = power_dbm = to_dbm(block.power_mw)
    sane = np.count_nonzero(abs(power_dbm) < _LARGEST_DBM)
    if sane < len(rows) or np.count_nonzero(block.overload):
        _flag(rows, block)
    return rows


def _flag(rows: Rows, block: Block) -> None:
    """Mark the samples that are no ordinary level, and keep their readings apart."""
    rows["power_dbm"] = power_dbm = block.power_dbm
    flagged, power_mw = np.isnan(power_dbm), readings_mw(block)
    causes = [np.broadcast_to(block.overload, len(block)), power_mw <= 0, flagged]
    rows["state"] = np.select(causes, [OVERLOADED, NOT_POSITIVE, NO_READING], ORDINARY)
    rows["flagged_mw"] = np.where(flagged, power_mw, 0)


def from_rows(rows: Rows, turn_deg: float = 0.0) -> Block:
    """The samples of stored rows, turned clockwise by a correction of the heading."""
    state = rows["state"]
    power_mw = np.where(state == ORDINARY, to_mw(rows["power_dbm"]), rows["flagged_mw"])
    azimuth_deg = rows["azimuth_deg"].astype(float)
    if turn_deg:
        azimuth_deg = (azimuth_deg + turn_deg % 360) % 360
    return Block(rows["time_s"].copy(), azimuth_deg, power_mw, state == OVERLOADED)


def pieces(block: Block) -> Iterator[Block]:
    """A long block in pieces small enough to work on without much memory."""
    overload = np.broadcast_to(block.overload, len(block))
    for start in range(0, len(block), ROWS_AT_ONCE):
        part = slice(start, start + ROWS_AT_ONCE)
        yield Block(
            block.time_s[part], block.azimuth_deg[part], block.power_mw[part], overload[part]
        )


def joined(parts: Iterable[Rows]) -> Rows:
    return np.concatenate([np.empty(0, ROW), *parts])


@np.errstate(invalid="ignore")
def _single_precision(azimuth_deg: Floats) -> NDArray[np.float32]:
    """Round to 32 bits, but never up into the next bin or onto 360°."""
    exact = azimuth_deg % 360
    rounded = exact.astype(np.float32)
    # Half degrees are exact in 32 bits, so rounding can land on one but never pass it.
    halves = rounded + rounded
    if np.count_nonzero(halves == np.floor(halves)):
        crossed = bin_of(rounded) != bin_of(exact)
        rounded[crossed] = np.nextafter(rounded[crossed], np.float32(0))
        rounded[rounded == 360] = 0
    return rounded
