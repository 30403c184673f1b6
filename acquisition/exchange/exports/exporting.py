"""Write a campaign, a file of scans or a codebook in another format, and never over one's data."""

import os
import zipfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

from ....learning import InputError, counted
from ...campaign import Campaign
from ...campaign.store.files import replacing, write_atomically
from ..codebooks import read_codebook, write_codebook
from ..formats.encodings import printable
from ..formats.matlab import VERSION_NAME
from ..options import ImportOptions
from ..radios.loading import radio_tables
from ..reading import NO_OPTIONS, PathName
from .arrays import write_hdf5, write_matlab
from .contents import ExportData, gather
from .tables import MAKER, path_loss_csv, write_csv, write_workbook

_WRITERS: dict[str, Callable[[ExportData, BinaryIO], None]] = {
    ".csv": write_csv,
    ".xlsx": write_workbook,
    ".mat": write_matlab,
    ".h5": write_hdf5,
    ".hdf5": write_hdf5,
    ".nc": write_hdf5,
}


def export(
    data: Campaign | PathName,
    out: PathName,
    raw: bool = False,
    *,
    overwrite: bool = False,
    options: ImportOptions = NO_OPTIONS,
) -> list[str]:
    """Write patterns, or `raw` samples, in the format that the name `out` ends in.

    An earlier export of scans is replaced; any other file only with `overwrite`; `data` itself
    and the campaign's own files never. Returns what was written, in sentences.
    """
    out = Path(out)
    source = data.folder if isinstance(data, Campaign) else Path(data)
    if ".json" in (source.suffix.lower(), out.suffix.lower()) and not Campaign.exists(source):
        return export_codebook(source, out, overwrite)
    _check_place(out, source)
    if out.suffix.lower() not in _WRITERS:
        raise InputError(f"Cannot tell a format from {out}. End it in .csv, .xlsx, .mat or .h5.")
    bundle = gather(data if isinstance(data, Campaign) else source, raw, options)
    writers = {out: _WRITERS[out.suffix.lower()]}
    losses = out
    if out.suffix.lower() == ".csv" and len(bundle) and bundle.path_losses:
        losses = out.with_stem(f"{out.stem}-path-loss")  # A CSV holds one table.
        writers[losses] = _write_path_losses
    for path in writers if not overwrite else ():
        _check_replaceable(path, bundle)
    for path, write in writers.items():
        with replacing(path) as file:
            write(bundle, file)
    return _written(bundle, out, losses)


def _write_path_losses(bundle: ExportData, file: BinaryIO) -> None:
    file.write(path_loss_csv(bundle))


def export_codebook(source: Path, out: Path, overwrite: bool) -> list[str]:
    _check_place(out, source)
    codebook = read_codebook(source)
    if codebook.radio and out.suffix.lower() != ".json":
        return export_radio(source, out, overwrite=overwrite)
    if out.suffix.lower() not in (".csv", ".json"):
        raise InputError(f"A codebook is written as .csv or .json, not as {out.name}.")
    if out.exists() and not overwrite:
        raise _in_the_way(out, "is there already")
    write_codebook(codebook, out)
    sentences = [f"Wrote {counted(len(codebook.beams), 'beam')} to {out}."]
    if codebook.record and out.suffix.lower() == ".csv":
        sentences.append(
            "Keep the JSON file for ‹validate()›: only that tells which locations the codebook"
            " was learned from" + (", and how to choose a class." if codebook.classes else ".")
        )
    return sentences


def export_radio(
    codebook: PathName,
    out: PathName,
    *,
    format: str | None = None,
    stock_table: PathName | None = None,
    mirror: bool = False,
    overwrite: bool = False,
) -> list[str]:
    """Write the table that a radio loads, from its codebook's file. Returns what to tell the user.

    `format` is 'tmytek', or 'sivers' with the radio's own `stock_table`. Without it, `out` is a
    plain .csv, or the weights as .mat or .npz. All but the plain .csv take one file a panel.
    """
    source, table = Path(codebook), Path(stock_table) if stock_table else None
    _check_place(Path(out), source)
    files, conventions = radio_tables(read_codebook(source), Path(out), format, table, mirror)
    for path in files:
        for read in filter(None, (source, table)):
            _check_place(path, read)
        if path.exists() and not overwrite:
            raise _in_the_way(path, "is there already")
    for path, content in files.items():
        write_atomically(path, content)
    return [*(f"Wrote {path}." for path in files), *conventions]


def _check_place(out: Path, source: Path) -> None:
    if os.path.isdir(out):  # noqa: PTH112 (Path's own can raise)
        raise InputError(f"{out} is a folder. Name a file, such as {out / 'patterns.csv'}.")
    if not os.path.isdir(out.parent):  # noqa: PTH112
        raise InputError(f"There is no folder {out.parent}. Create it, or check the name.")
    with suppress(OSError):
        if out.samefile(source):
            raise InputError(f"{out} is the file to be read. Give the export another name.")
    folder = out.resolve().parent
    if folder.name in ("scans", "validations", "path-loss") and Campaign.exists(folder.parent):
        raise InputError(f"{folder} is the campaign's own store. Export to another folder.")


def _check_replaceable(path: Path, bundle: ExportData) -> None:
    if not os.path.isfile(path) or not path.stat().st_size:  # noqa: PTH113
        return
    if any(source.get("path") == printable(str(path.resolve())) for source in bundle.sources):
        raise _in_the_way(path, "is a file that this campaign was imported from")
    if not _is_export(path):
        raise _in_the_way(path, "is there already, and is not an earlier export")


def _in_the_way(path: Path, why: str) -> InputError:
    return InputError(f"{path} {why}. Choose another name, or use ‹overwrite›.")


def _is_export(path: Path) -> bool:
    """Whether a file bears the marks that only our own exports of scans have."""
    with path.open("rb") as file:
        start = file.read(8192)
    if start.startswith(b"PK"):
        with suppress(zipfile.BadZipFile, KeyError), zipfile.ZipFile(path) as book:
            # Excel keeps the comment when it saves someone's own work in the file, but signs it.
            properties = book.read("docProps/core.xml")
            return MAKER.encode() in properties and b"<cp:lastModifiedBy></" in properties
        return False
    header = start.removeprefix(b"\xef\xbb\xbf").partition(b"\n")[0]
    tidy = header.startswith(b"location,azimuth_deg,power_dbm,") and b"relative,simulated" in header
    return tidy or VERSION_NAME.encode() in start


def _written(bundle: ExportData, out: Path, losses: Path) -> list[str]:
    sentences = []
    if len(bundle):
        samples = counted(sum(map(len, bundle.blocks or ())), "sample")
        scans = f"{samples} of {counted(len(bundle), 'scan')}"
        what = counted(len(bundle), "pattern") if bundle.blocks is None else scans
        sentences.append(f"Wrote {what} to {out}.")
        if bundle.blocks is None and (count := int(bundle.interpolated.sum())):
            sentences.append(f"Bins that were interpolated, and are marked so: {count:,}.")
        if any(bundle.beams) and bundle.blocks is None:
            sentences.append("Some scans have beam numbers. Export the raw samples to keep those.")
        marks = [mark for mark in ("simulated", "relative") if any(bundle.locations[mark])]
        sentences += [f"The levels are {mark}, and marked so." for mark in marks]
    if bundle.path_losses:
        rows = counted(len(bundle.path_losses["location"]), "location")
        sentences.append(f"Wrote the path loss at {rows} to {losses}.")
    return sentences
