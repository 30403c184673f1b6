"""The same blocks stored by QCoDeS and by PyMeasure, each at its safest."""

import contextlib
import io
import time
from collections.abc import Sequence
from pathlib import Path

from beambook.acquisition.campaign import Block

_COLUMNS = ["time_s", "azimuth_deg", "power_dbm"]


def qcodes(blocks: Sequence[Block], folder: Path, synced: bool = True) -> tuple[float, int]:
    """Seconds and bytes, with array columns and the shortest write period, 1 ms.

    SQLite waits for the disk at each write unless told otherwise. beambook waits only when it
    claims room and when it seals, so the run without `synced` is the like-for-like one. Its
    cache in memory is off: that copies all rows so far at each block.
    """
    from qcodes import dataset

    path = folder / "qcodes.db"
    dataset.initialise_or_create_database_at(path)
    measurement = dataset.Measurement(dataset.load_or_create_experiment("storage", "blocks"))
    for name in _COLUMNS:
        setpoints = _COLUMNS[:2] if name == "power_dbm" else None
        measurement.register_custom_parameter(name, paramtype="array", setpoints=setpoints)
    measurement.write_period = 0.001
    columns = [(block.time_s, block.azimuth_deg, block.power_dbm) for block in blocks]
    start_s = time.perf_counter()
    with contextlib.redirect_stdout(io.StringIO()), measurement.run(in_memory_cache=False) as saver:
        if not synced:
            saver.dataset.conn.execute("PRAGMA synchronous = OFF")
        for values in columns:
            saver.add_result(*zip(_COLUMNS, values, strict=True))
    seconds = time.perf_counter() - start_s
    saver.dataset.conn.execute("PRAGMA wal_checkpoint(TRUNCATE)")
    saver.dataset.conn.close()
    return seconds, path.stat().st_size


def pymeasure(blocks: Sequence[Block], folder: Path) -> tuple[float, int]:
    """Seconds and bytes of its CSV, flushed after each block, without its queue and thread."""
    from pymeasure.experiment import Procedure, Results

    class Scan(Procedure):
        DATA_COLUMNS = _COLUMNS

    path = folder / "pymeasure.csv"
    results = Results(Scan(), str(path))
    columns = [(b.time_s.tolist(), b.azimuth_deg.tolist(), b.power_dbm.tolist()) for b in blocks]
    start_s = time.perf_counter()
    with path.open("a", encoding="utf-8") as file:
        for values in columns:
            for row in zip(*values, strict=True):
                file.write(results.format(dict(zip(_COLUMNS, row, strict=True))) + "\n")
            file.flush()
    return time.perf_counter() - start_s, path.stat().st_size
