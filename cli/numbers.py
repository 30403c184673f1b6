"""Every number on the command line may be written 27.5 or 27,5, as in the window."""

from contextlib import suppress
from typing import Any, get_args, get_type_hints

import typer


def accept_decimal_commas(app: typer.Typer) -> None:
    """Have `number` read each `float` argument and flag of these commands, at any depth."""
    for group in app.registered_groups:
        if group.typer_instance is not None:
            accept_decimal_commas(group.typer_instance)
    for command in app.registered_commands:
        for hint in get_type_hints(command.callback, include_extras=True).values():
            if hasattr(hint, "__metadata__") and _holds_float(hint):
                hint.__metadata__[0].parser = number


def number(text: str) -> float:
    with suppress(ValueError):
        return float(text)  # Without loading the importer.
    from ..acquisition.exchange import parse_number

    try:
        return parse_number(text)
    except ValueError as error:
        raise typer.BadParameter(str(error)) from None


def _holds_float(hint: Any) -> bool:
    return hint is float or any(map(_holds_float, get_args(hint)))
