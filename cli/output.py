"""What commands print: sentences, tables, JSON and progress. Users' text is never markup."""

import json
import math
import re
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any

import typer

JsonFlag = Annotated[
    bool, typer.Option("--json", help="Print one JSON object and nothing else, for scripts.")
]

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


def say(*lines: str) -> None:
    """Print lines on standard output."""
    print(*map(_shown, lines), sep="\n", flush=True)


def quoted(path: Path) -> str:
    """For a command that the user is to copy."""
    return f'"{path}"' if " " in str(path) else str(path)


def warn(message: str) -> None:
    """Print a warning on standard error, where it cannot spoil JSON."""
    print(f"Warning: {_shown(message)}", file=sys.stderr, flush=True)


def say_error(error: BaseException) -> None:
    from ..learning import describe_error

    print("Error:", _shown("\n".join(describe_error(error))), file=sys.stderr, flush=True)


def say_json(value: dict[str, Any]) -> None:
    """Print strict JSON: a number that is not finite becomes null."""
    print(json.dumps(_for_json(value), indent=2, allow_nan=False))


def say_table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    """Print aligned columns. Rich's own table takes seconds over thousands of rows."""
    from rich.cells import cell_len

    table = [[_shown(cell) for cell in row] for row in (header, *rows)]
    widths = [max(map(cell_len, column)) for column in zip(*table, strict=True)]
    table.insert(1, ["-" * width for width in widths])
    for row in table:
        cells = (c + " " * (w - cell_len(c)) for c, w in zip(row, widths, strict=True))
        print("  ".join(cells).rstrip())


@contextmanager
def progress_bar(title: str) -> Iterator[Callable[[float], None]]:
    """Yield a function that takes the share done, 0 to 1. Only a terminal shows the bar."""
    if not sys.stderr.isatty():
        yield lambda share: None
        return
    from rich import progress
    from rich.console import Console

    columns = (
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        progress.TimeRemainingColumn(),
    )
    # No refresh thread: a busy thread would make a capture's timestamps late.
    with progress.Progress(
        *columns, console=Console(stderr=True), transient=True, auto_refresh=False
    ) as bar:
        task = bar.add_task(_shown(title), total=100)

        def show(share: float) -> None:
            percent = int(100 * share)
            if percent != bar.tasks[0].completed:
                bar.update(task, completed=percent, refresh=True)

        yield show


def _shown(text: str) -> str:
    """Spell out control characters, which a terminal would obey."""
    return _CONTROL.sub(lambda found: repr(found[0])[1:-1], _with_flags(text))


def _with_flags(text: str) -> str:
    if "‹" not in text:
        return text
    from ..report import for_terminal

    return for_terminal(text)


def _for_json(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _for_json(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_for_json(item) for item in value]
    if isinstance(value, str):
        return _with_flags(value)
    return None if isinstance(value, float) and not math.isfinite(value) else value
