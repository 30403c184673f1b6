"""Files as users bring them, and what was read from them in plain numbers."""

import numpy as np
import openpyxl
import pytest

from beambook.acquisition.exchange import Ambiguous, ImportOptions
from beambook.acquisition.exchange.reading import read_file


def saved(folder, content, name="scan.csv", encoding="utf-8"):
    path = folder / name
    path.write_bytes(content if isinstance(content, bytes) else content.encode(encoding))
    return path


def workbook(folder, name="scan.xlsx", **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(folder / name)
    return folder / name


def samples(path, **options):
    """{location: [(azimuth in degrees, level in dB), ...]}"""
    return {
        details.place.location: list(
            zip(np.round(b.azimuth_deg, 3).tolist(), b.power_dbm.round(3).tolist(), strict=True)
        )
        for details, b in read_file(path, ImportOptions(**options)).scans
    }


def details(path, **options):
    return [details for details, _ in read_file(path, ImportOptions(**options)).scans]


def flags_offered(path, **options):
    """The flags with which an ambiguous file is refused."""
    with pytest.raises(Ambiguous) as refused:
        samples(path, **options)
    return [choice.flag for choice in refused.value.choices]
