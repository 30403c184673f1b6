"""Some rows of a user's own Sivers beam table (the XML of the EVK02004)."""

import xml.etree.ElementTree as ET
from collections.abc import Sequence
from pathlib import Path

from ....learning import InputError
from ..formats.encodings import LARGEST_TYPED_FILE_BYTES, check_file
from ..formats.table import listed

_REMARK = (
    " beambook kept these rows of the radio's own table, unchanged, under their own INDEX: {} "
)


def sivers_subset(path: Path, numbers: Sequence[int]) -> bytes:
    """Every frequency's table, with only the rows whose INDEX is one of the stock beam numbers."""
    check_file(path, LARGEST_TYPED_FILE_BYTES)
    try:
        parser = ET.XMLParser(target=ET.TreeBuilder(insert_comments=True))
        root = ET.fromstring(path.read_bytes(), parser)
    except (ET.ParseError, LookupError, ValueError) as error:
        raise InputError(f"{path} is not XML ({error}). Give the radio's own table.") from None
    tables = [table for table in root.findall("TABLE") if _field(table, "TYPE") in ("", "RAM")]
    if root.tag != "RAM" or not tables:
        raise InputError(f"{path} is no Sivers beam table: it has no TABLE under RAM.")
    for table in tables:
        rows = [(parent, row) for parent in table.iter() for row in parent.findall("ROW")]
        indices = [_index(row, path) for _, row in rows]
        if missing := [str(number) for number in numbers if number not in indices]:
            raise InputError(
                f"In {path}, the table {_field(table, 'ID')!r} has no row {listed(missing)}. "
                "The beam numbers of the patterns must be this table's INDEX."
            )
        for (parent, row), index in zip(rows, indices, strict=True):
            if index not in numbers:
                parent.remove(row)
    root.insert(0, ET.Comment(_REMARK.format(", ".join(map(str, sorted(numbers))))))
    return ET.tostring(root, "utf-8", xml_declaration=True) + b"\n"


def _field(element: ET.Element, name: str) -> str:
    return (element.get(name) or element.findtext(name) or "").strip()


def _index(row: ET.Element, path: Path) -> int:
    if not (text := _field(row, "INDEX")).isdecimal() or len(text) > 6:
        raise InputError(f"In {path}, a ROW has the INDEX {text[:20]!r}, not a whole number.")
    return int(text)
