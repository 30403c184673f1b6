"""A folder with a file for each angle, as one table. The files' names give the angles."""

import os
import re
from dataclasses import replace

import numpy as np

from ...learning import InputError
from .formats.file_kinds import OpenedFile
from .formats.table import Column, DataTable, column_of, listed
from .layout.beams import may_count
from .layout.headers import frequency_named, meaning

MOST_CELLS = 50_000_000
_NUMBER = re.compile(r"(\d+(?:[.p]\d+)?)")
_DEGREES = re.compile(r"(?i)[ _]?(deg|grad|°)")
_MINUS = re.compile(r"(?i)[-−]|m|n|neg_?|minus_?")


def joined(files: dict[str, OpenedFile]) -> OpenedFile:
    """One table from files by their names below the folder, with a column for each number there."""
    tables = {name: source.tables[0] for name, source in files.items()}
    first = next(iter(tables.values()))
    headers = [column.header for column in first.columns]
    odd = [name for name, table in tables.items() if [c.header for c in table.columns] != headers]
    if odd := odd or [name for name, source in files.items() if len(source.tables) > 1]:
        raise InputError(f"each file must hold one table with the same columns. See {listed(odd)}.")
    lengths = [len(table) for table in tables.values()]
    if sum(lengths) * len(headers) > MOST_CELLS:
        raise InputError(f"its files hold more than {MOST_CELLS:,} cells. Use fewer at a time.")
    columns = [
        column_of(header, [t.columns[n].cell(r) for t in tables.values() for r in range(len(t))])
        for n, header in enumerate(headers)
    ]
    if not headers[0] and all(map(frequency_named, columns[0].texts()[0])):
        columns[0] = replace(columns[0], header="frequency (Hz)")
    of_row = np.arange(len(tables)).repeat(lengths)
    columns += [column.take(of_row) for column in _from_names(list(tables))]
    lines = np.concatenate([np.arange(length) for length in lengths])
    table: DataTable = replace(first, columns=tuple(columns), origins=lines)
    return OpenedFile(f"a folder of {len(files):,} files, whose names give the angles", [table])


def _from_names(names: list[str]) -> list[Column]:
    parts = [_NUMBER.split(name) for name in names]
    if odd := [name for name, p in zip(names, parts, strict=True) if len(p) != len(parts[0])]:
        raise InputError(f"{listed(odd)} is not named like '{names[0]}'. Rename or move it.")
    columns, words = [], [[] for _ in parts]
    for at in range(1, len(parts[0]), 2):
        # What all names have before the number is no sign: az-30 beside az-0, but not beside az0.
        shared = os.path.commonprefix([own[at - 1] for own in parts])  # noqa: RUF071 (no paths)
        shared = re.sub(r"(?<![^_ =/])-$", "", shared)
        values = []
        for own, rest in zip(parts, words, strict=True):
            before = own[at - 1].removeprefix(shared)
            negative = _MINUS.fullmatch(before) or re.search(r"[_ =/]-$", before)
            values.append(float(own[at].replace("p", ".")) * (-1 if negative else 1))
            rest.append("" if _MINUS.fullmatch(before) else before.rstrip("+-"))
        if len(set(values)) > 1:
            word = re.findall(r"[^\W\d_]+", shared)[-1:] or ["number"]
            in_degrees = all(_DEGREES.match(own[at + 1]) for own in parts)
            name = f"{word[0]} in name {at // 2 + 1}{' (deg)' * in_degrees}"
            columns.append(column_of(name, values))
    if not columns:
        raise InputError("the files' names hold no number that differs, so they give no angles.")
    if len(columns) == 1 and not meaning(columns[0].header).role:
        counted = may_count(np.array(columns[0].cells))
        columns = [replace(columns[0], header="angle index" if counted else "azimuth")]
    rests = ["".join([*rest, own[-1]]) for rest, own in zip(words, parts, strict=True)]
    return [*columns, column_of("rest of name", rests)] if len(set(rests)) > 1 else columns
