"""Decide which columns hold the levels, or ask."""

from ....learning import InputError
from ..formats.table import Column, DataTable, listed
from ..options import Ambiguous, Choice, ImportOptions

_LEVEL_UNITS = ("dBm", "dB", "dBW", "W", "mW", "uW", "nW", "amplitude")
_CENTRES = {"mean", "avg", "average", "median"}
_SPREADS = {"low", "high", "lo", "hi", "min", "max", "lower", "upper", "std", "sd", "stdev", "err"}


class NotAScan(InputError):
    """A table of something else, which is left out if the file has scans beside it."""


def level_columns(
    table: DataTable, angle: Column, location: Column | None, options: ImportOptions
) -> list[Column]:
    """One column, or one for each location of a wide table."""
    if options.level_column is not None:
        if (chosen := table.column(options.level_column)) is angle:
            raise InputError(f"column '{table.title(angle)}' cannot be both angle and level.")
        return [chosen]
    rest = [c for c in table.columns if c is not angle and c is not location and not c.is_empty]
    found = _like_levels(table, rest, location is not None, options.wide)
    if len(found) == 1:
        return found
    if found and not options.wide and (main := _main_level(found)):
        return [main]
    if found and location is None and _are_locations(table, found):
        return found
    # Columns of levels may be named for what tells them apart: '28 GHz', 'El 10', 'Pol H'.
    found = found or [column for column in rest if column.is_numeric and column.varies]
    if not found:
        raise NotAScan(f"no column of levels was found. The columns are {table.titles()}.")
    if options.wide and location is None:
        return found
    choices = [Choice(table.describe(c), "level_column", table.title(c)) for c in found]
    if location is None:
        choices.append(Choice("each of these columns is a location", "wide"))
    titles = listed(table.title(column) for column in found)
    raise Ambiguous(f"the levels may be in {titles}. Which is meant?", choices)


def _like_levels(table: DataTable, rest: list[Column], is_long: bool, wide: bool) -> list[Column]:
    """The columns that are named as levels, and those that could pass for them."""
    named = [column for column in rest if column.role == "level"]
    named = [column for column in named if column.is_numeric] or named
    by_unit = [column for column in rest if not column.role and column.meaning.unit in _LEVEL_UNITS]
    named = named or (by_unit if len(by_unit) == 1 else [])
    unnamed = [c for c in rest if c.is_numeric and _may_be_levels(c, bool(named))]
    if is_long and named and not wide:
        unnamed = [column for column in unnamed if column.role == "polarised"]
    elif named and not wide:
        unnamed = [c for c in unnamed if c.header and c.varies and _are_levels(table, c, named)]
    return [column for column in rest if column in named or column in unnamed]


def _may_be_levels(column: Column, beside_a_level: bool) -> bool:
    if column.role == "loss":
        return not beside_a_level
    unit = column.meaning.unit
    return column.role in ("", "polarised", "statistic") and unit in ("", "linear", *_LEVEL_UNITS)


def _are_levels(table: DataTable, column: Column, named: list[Column]) -> bool:
    """Whether a column of unknown name could pass for the named one: 'Signal room', 'Hall'."""
    if column.meaning.unit or column.role:
        return True
    return mostly_negative(table, column) and mostly_negative(table, named[0])


def mostly_negative(table: DataTable, column: Column) -> bool:
    values = table.numbers(column)[0]
    return bool(2 * (values < 0).sum() > len(values))


def _main_level(found: list[Column]) -> Column | None:
    """A mean beside its own spread, or milliwatts beside the dBm that cannot hold noise."""
    if {column.header for column in found} == {"power_dbm", "power_mw"}:
        return next(column for column in found if column.header == "power_mw")
    centres = [column for column in found if not _SPREADS & set(column.meaning.words)]
    stems = {frozenset(c.meaning.words) - _SPREADS - _CENTRES for c in found}
    return centres[0] if len(centres) == 1 and len(stems) == 1 else None


def _are_locations(table: DataTable, columns: list[Column]) -> bool:
    """Whether columns are safely one location each: named, not as quantities, and alike."""
    if not all(column.header for column in columns):
        return False
    if 2 * sum(bool(column.role) for column in columns) >= len(columns):
        return False
    if any(column.role == "statistic" for column in columns):
        return False
    same_unit = all(column.meaning.unit for column in columns)
    return same_unit or len(columns) > 4 or all(mostly_negative(table, c) for c in columns)
