"""Decide which columns hold the levels, or ask."""

import re

from ....learning import InputError
from ..formats.table import Column, DataTable, listed
from ..options import Ambiguous, Choice, ImportOptions
from .headers import frequency_named, is_level_word

_LEVEL_UNITS = ("dBm", "dB", "dBW", "W", "mW", "uW", "nW", "amplitude")
_CENTRES = {"mean", "avg", "average", "median"}
_EXTREMES = {"low", "high", "lo", "hi", "min", "max", "minimum", "maximum", "lower", "upper"}
_SPREAD = re.compile(
    r"std|sd|stdev|stddev|dev|deviation|sigma|var|variance|err|error|se|sem|ci\d*|iqr|ptp|p2p|spread"
    r"|uncertainty|count|counts|runs|samples|sweeps|repeats|num|percentile|quantile|stabw|anzahl"
)
# These words tell views of one location apart: how the levels were made, or their polarisation.
_VIEW = re.compile(
    r"\b(mean|avg|average|median|min|max|q(25|75)|p(90|95)|measured|simulated|simulation|sim|theory"
    r"|theoretical|ideal|model|fit|fitted|raw|normali[sz]ed|smoothed|filtered|corrected|calibrated"
    r"|cal|difference|abs|absolute|realized|total|tot|theta|phi|copol|cross|lhcp|rhcp)\b"
)
_CUT = re.compile(
    r"\b((el|elevation|tilt|theta|phi|freq)( \d\w*)+|[eh] plane|(tot)?[hv]{1,2}|co|cut|azimuth"
    r"|elevation|e ?(theta|phi)|(co|cross|[hvx])?pol(ar|ari[sz]\w+)?"
    r"|vert(ical)?|hor(i|iz|izontal)?)\b"
)
_REPEAT = re.compile(r"(trial|run|sweep|rep|repeat|turn|pass) ?\d+")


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
    rest = [column for column in rest if not column.added]
    rest = [column for column in rest if column.role == "level" or not is_index(column)]
    if not options.wide and (bands := _one_for_each_frequency(rest)):
        return bands
    found = _like_levels(table, rest, location is not None, options.wide)
    found = _without_spreads(table, _without_marks(table, found))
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
    wide = _without_spreads(table, _like_levels(table, rest, False, True)) or found
    raise _which_level(table, angle, found, location is None and not _are_quantities(table, wide))


def _which_level(table: DataTable, angle: Column, found: list[Column], wide: bool) -> Ambiguous:
    choices = [Choice(table.describe(c), "level_column", table.title(c)) for c in found]
    if wide:
        choices.append(Choice("each of these columns is a location", "wide"))
    if angle.role not in ("azimuth", "angle") and _are_numbered(found):
        choices.insert(0, Choice("each column is a beam, and each row a location", "rows"))
    titles = listed(table.title(column) for column in found)
    return Ambiguous(f"the levels may be in {titles}. Which is meant?", choices)


def doubts_about_locations(columns: list[Column]) -> str:
    """A sentence to add if columns that were taken as locations are named like repeats."""
    if not any(_REPEAT.match(" ".join(column.meaning.words)) for column in columns):
        return ""
    return (
        " If they are repeats at one location, keep one with ‹level_column›:"
        " repeats make a codebook look better than it is."
    )


def is_index(column: Column) -> bool:
    return not column.meaning.unit and column.meaning.words[-1:] in (("index",), ("idx",))


def _one_for_each_frequency(rest: list[Column]) -> list[Column]:
    bands = [c for c in rest if frequency_named(c.header) and c.role in ("", "level")]
    alike = len({frequency_named(column.header) for column in bands}) == len(bands) > 1
    return bands if alike and all(c in bands for c in rest if c.role == "level") else []


def _like_levels(table: DataTable, rest: list[Column], is_long: bool, wide: bool) -> list[Column]:
    """The columns that are named as levels, and those that could pass for them."""
    named = [column for column in rest if column.role == "level"]
    named = [column for column in named if column.is_numeric] or named
    by_unit = [column for column in rest if not column.role and column.meaning.unit in _LEVEL_UNITS]
    by_unit = by_unit or [c for c in rest if c.role == "reflection" and c.is_numeric]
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


def _without_marks(table: DataTable, found: list[Column]) -> list[Column]:
    """Beside levels in dB, a number that holds for many rows at a time tells sweeps apart."""

    def marks(column: Column) -> bool:
        values = table.numbers(column)[0]
        held = 2 * int((values[1:] == values[:-1]).sum()) > len(values)
        return not column.role and not column.meaning.unit and held and bool((values >= 0).all())

    if len(found) < 2 or not any(mostly_negative(table, column) for column in found):
        return found
    return [column for column in found if not marks(column)]


def _is_spread(column: Column) -> bool:
    return any(map(_SPREAD.fullmatch, column.meaning.words))


def _without_spreads(table: DataTable, found: list[Column]) -> list[Column]:
    """Leave out deviations and counts, which are never negative, and extremes beside a mean."""
    kept = [c for c in found if not _is_spread(c) or mostly_negative(table, c)]
    centres = [c for c in kept if _CENTRES & set(c.meaning.words) or c.role == "level"]
    stems = {_stem(c) for c in centres if not _EXTREMES & set(c.meaning.words)}
    extremes = [c for c in kept if _EXTREMES & set(c.meaning.words)]
    extremes = [c for c in extremes if stems and (_stem(c) in stems or not _stem(c))]
    return [column for column in kept if column not in extremes] or found


def _stem(column: Column) -> frozenset[str]:
    return frozenset(column.meaning.words) - _EXTREMES - _CENTRES


def _main_level(found: list[Column]) -> Column | None:
    """A mean beside its own median, or milliwatts beside the dBm that cannot hold noise."""
    if {column.header for column in found} == {"power_dbm", "power_mw"}:
        return next(column for column in found if column.header == "power_mw")
    means = [column for column in found if "median" not in column.meaning.words]
    return means[0] if len(means) == 1 and len(set(map(_stem, found))) == 1 else None


def _are_numbered(columns: list[Column]) -> bool:
    forms = {re.sub(r"\d+", "0", column.header) for column in columns}
    return len(columns) > 3 and len(forms) == 1 and "" not in forms


def _are_views(columns: list[Column]) -> bool:
    """Whether names say what was measured, and not where: 'Gain H', or 'Raw Z' beside 'Cal Z'."""
    names = [name for column in columns if (name := " ".join(column.meaning.words))]
    if any(not _VIEW.sub("", name).strip() for name in names):
        return True
    rests = [_VIEW.sub("", _CUT.sub("", name)).split() for name in names]
    if 2 * sum(all(map(is_level_word, rest)) for rest in rests) > len(columns):
        return True
    stems = [tuple(_VIEW.sub("", name).split()) for name in names]
    views = {tuple(_VIEW.findall(name)) for name in names}
    return len(set(stems)) < len(set(names)) or (len(views) > 1 and () not in views)


def _are_quantities(table: DataTable, columns: list[Column]) -> bool:
    """Whether columns differ in what they measure, so that they cannot be a location each."""
    if _are_views(columns):
        return True
    units = {column.meaning.unit for column in columns}
    if "" not in units:
        return len(units) > 1
    # Gains in dBi lie on both sides of 0. A count or a deviation lies above it, and dBm far below.
    signs = {((v < 0).any(), (v > 0).any()) for v, _ in map(table.numbers, columns)}
    return len(units - {""}) > 1 or {(True, False), (False, True)} <= signs


def _are_locations(table: DataTable, columns: list[Column]) -> bool:
    """Whether columns are safely one location each: named, not as quantities, and alike."""
    if not all(column.header for column in columns):
        return False
    if 2 * sum(bool(column.role) for column in columns) >= len(columns):
        return False
    if any(map(_is_spread, columns)) or _are_views(columns):
        return False
    same_unit = all(column.meaning.unit for column in columns)
    negative = {mostly_negative(table, column) for column in columns}
    many = len(columns) > 4 and not _are_quantities(table, columns)
    return same_unit or negative == {True} or many
