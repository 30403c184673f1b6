"""Jobs that bring users' files in, and write results out."""

from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from ...acquisition import exchange
from ...acquisition.exchange import ImportOptions, Preview, files_in
from ...report import write_report
from .campaign import opened
from .child import JobHandle

MOST_PREVIEWED = 200
MOST_COLUMNS = 40


class FilePreview(NamedTuple):
    """The preview of one among some files."""

    files: list[Path]
    preview: Preview


class ImportSummary(NamedTuple):
    refused: int
    scan_ids: list[str]
    sentences: list[str]


def look(task: JobHandle, paths: list[Path], index: int, options: ImportOptions) -> FilePreview:
    files = files_in(paths, options)
    preview = exchange.preview(files[min(index, len(files) - 1)], options)
    survey = preview.survey and replace(
        preview.survey, patterns=preview.survey.patterns[:MOST_PREVIEWED], path_losses=()
    )
    rows = tuple(cells[:MOST_COLUMNS] for cells in preview.rows)
    columns = preview.columns[:MOST_COLUMNS]
    return FilePreview(files, replace(preview, survey=survey, columns=columns, rows=rows))


def bring_in(
    task: JobHandle, folder: Path, paths: list[Path], options: ImportOptions, again: bool
) -> ImportSummary:
    results = exchange.import_files(
        opened(folder), paths, options, task.progress, again=again, keep_going=True
    )
    refusals = [
        f"✗ {getattr(result.problem, 'question', result.problem)}"
        for result in results
        if result.problem
    ]
    stored = [f"{r.path.name}: {' '.join(r.sentences)}" for r in results if not r.problem]
    scans = [scan.id for result in results for scan in result.scans]
    return ImportSummary(len(refusals), scans, (refusals + stored)[:MOST_PREVIEWED])


def export(task: JobHandle, data: Path, out: Path, raw: bool) -> list[str]:
    """A campaign's folder, or a codebook."""
    if data.is_dir():
        return exchange.export(opened(data), out, raw, overwrite=True)
    return exchange.export_codebook(data, out, overwrite=True)


def report(
    task: JobHandle, folder: Path, path: Path, out: Path, figure_format: str | None
) -> list[str]:
    figures = out.with_name(f"{out.stem}-figures") if figure_format else None
    verdict = write_report(
        exchange.read_codebook(path), folder, out, figures, figure_format or "svg", lambda _: None
    )
    return [f"Wrote {out}.", *([f"The figures are in {figures}."] if figures else []), verdict]
