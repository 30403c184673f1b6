"""A grid of text that stays quick with thousands of rows."""

import re
from collections.abc import Iterable, Sequence
from datetime import datetime
from typing import Any, Self

from PySide6.QtCore import QAbstractTableModel, QItemSelection, QItemSelectionModel, Qt, Signal
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QAbstractItemView, QHeaderView, QTableView

from ..theme import colour
from .basics import MARKS, tip

Rows = Sequence[Sequence[str]]

_TONES = {mark: tone for tone, mark in MARKS.items()}
_DISPLAY, _TIP = Qt.ItemDataRole.DisplayRole.value, Qt.ItemDataRole.ToolTipRole.value
_COLOUR = Qt.ItemDataRole.ForegroundRole.value
_WIDEST_COLUMN = 220
_ROW_HEIGHT = 26
# A minus inside a name, as in "B-12", is a hyphen.
_NUMBER = re.compile(r"((?:^-)?[0-9]{1,15}(?:\.[0-9]+)?)")
_THOUSANDS = re.compile(r"(?<=[0-9]),(?=[0-9]{3})")


class TimeCell(str):
    """The local time, with the day unless that is today. It sorts by the moment."""

    moment: datetime

    def __new__(cls, moment: datetime) -> Self:
        local = moment.astimezone()
        today = local.date() == datetime.now().astimezone().date()
        cell = super().__new__(cls, f"{local:%H:%M:%S}" if today else f"{local:%Y-%m-%d %H:%M}")
        cell.moment = moment
        return cell


def _sort_key(cell: str) -> list[Any]:
    """Numbers go by their value, so that "Room 9" is before "Room 10", and -70 before -8."""
    if isinstance(cell, TimeCell):
        return ["", cell.moment.timestamp()]
    parts = _NUMBER.split(_THOUSANDS.sub("", cell.casefold().replace("−", "-")))
    return [float(part) if index % 2 else part for index, part in enumerate(parts)]


class _Model(QAbstractTableModel):
    def __init__(self, header: Sequence[str]) -> None:
        super().__init__()
        self.header = header
        self.rows: Rows = ()
        self.order: list[int] = []
        """For each line on the screen, its index in `rows`."""

    def cell(self, index: int, column: int) -> str:
        cells = self.rows[index]
        return cells[column] if column < len(cells) else ""

    def arrange(self, column: int, descending: bool) -> None:
        """Empty cells come last, either way. With no such column the rows stay as given."""
        self.order = list(range(len(self.rows)))
        if 0 <= column < len(self.header):
            self.order.sort(key=lambda row: _sort_key(self.cell(row, column)), reverse=descending)
            self.order.sort(key=lambda row: not self.cell(row, column))

    def rowCount(self, parent: Any = None) -> int:
        return len(self.rows)

    def columnCount(self, parent: Any = None) -> int:
        return len(self.header)

    def data(self, index: Any, role: int = _DISPLAY) -> Any:
        if role not in (_DISPLAY, _TIP, _COLOUR):
            return None
        text = str(self.cell(self.order[index.row()], index.column()))
        if role == _COLOUR:
            return colour(_TONES[text[0]]) if text[:1] in _TONES else None
        return text if role == _DISPLAY else tip(text)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _DISPLAY) -> Any:
        if role == _DISPLAY and orientation == Qt.Orientation.Horizontal:
            return self.header[section]
        return None


class TableView(QTableView):
    """A cell that starts with one of MARKS takes its colour. One column takes the spare room.

    A click on a heading sorts up, then down, then not at all. However it is sorted, a row is
    always named by its index in `rows`. With `many`, Shift, Ctrl and Ctrl+A select several.
    """

    chosen = Signal(int)
    """The user went to this row."""
    selected_anew = Signal()
    """The user changed the selection in any way."""

    def __init__(
        self, *header: str, stretch: int = -1, many: bool = False, sortable: bool = True
    ) -> None:
        super().__init__()
        self._model, self._stretch, self._quiet = _Model(header), stretch, False
        self.setModel(self._model)
        modes = QAbstractItemView.SelectionMode
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.setSelectionMode(modes.ExtendedSelection if many else modes.SingleSelection)
        self.setHorizontalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        self.setAlternatingRowColors(True)
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.setTabKeyNavigation(False)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(_ROW_HEIGHT)
        headings = self.horizontalHeader()
        headings.setFixedHeight(_ROW_HEIGHT)
        headings.setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)
        headings.setHighlightSections(False)
        headings.setSectionsClickable(sortable)
        headings.setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        headings.setSortIndicatorShown(sortable)
        headings.setSortIndicatorClearable(True)
        headings.sortIndicatorChanged.connect(self._sort)
        self._fit_columns()

    @property
    def rows(self) -> Rows:
        return self._model.rows

    @property
    def order(self) -> list[int]:
        """The rows from the top of the screen down."""
        return self._model.order

    @property
    def selected(self) -> list[int]:
        """From the top of the screen down."""
        parts: Any = self.selectionModel().selection()
        lines = {line for part in parts for line in range(part.top(), part.bottom() + 1)}
        return [self.order[line] for line in sorted(lines)]

    @property
    def current(self) -> int | None:
        return next(iter(self.selected), None)

    def show_rows(self, rows: Rows, header: Sequence[str] | None = None) -> None:
        """The sorting and the scrolling stay. The selection goes."""
        scrolled, headings = self.verticalScrollBar().value(), self.horizontalHeader()
        self._model.beginResetModel()
        self._model.rows = rows
        self._model.header = self._model.header if header is None else header
        descending = headings.sortIndicatorOrder() == Qt.SortOrder.DescendingOrder
        self._model.arrange(headings.sortIndicatorSection(), descending)
        self._model.endResetModel()
        self._fit_columns()
        self.verticalScrollBar().setValue(scrolled)

    def fit_height(self, rows: int) -> None:
        self.setFixedHeight((rows + 1) * _ROW_HEIGHT + 2 * self.frameWidth())

    def go_to(self, index: int | None) -> None:
        """Select a row, or none, and bring it into view with a few of those after it."""
        self.select([] if index is None else [index])
        self._reveal_current()

    def resizeEvent(self, event: QResizeEvent) -> None:
        """A row that was selected while the page was hidden must be in view too."""
        super().resizeEvent(event)
        if event.size().height() != event.oldSize().height():
            self._reveal_current()

    def _reveal_current(self) -> None:
        if (index := self.current) is not None:
            line = self.order.index(index)
            self.scrollTo(self._model.index(min(line + 3, len(self.rows) - 1), 0))
            self.scrollTo(self._model.index(line, 0))

    def select(self, indices: Iterable[int]) -> None:
        """Select these rows, without scrolling, and without taking it for the user's choice."""
        wanted, cell = set(indices), self._model.index
        lines = {line for line, index in enumerate(self.order) if index in wanted}
        firsts = sorted(line for line in lines if line - 1 not in lines)
        lasts = sorted(line for line in lines if line + 1 not in lines)
        selection, flags = QItemSelection(), QItemSelectionModel.SelectionFlag
        for first, last in zip(firsts, lasts, strict=True):
            selection.select(cell(first, 0), cell(last, self._model.columnCount() - 1))
        self._quiet = True
        self.setAutoScroll(False)
        if firsts:  # Where the arrow keys and a click with Shift go on from.
            self.selectionModel().setCurrentIndex(cell(firsts[0], 0), flags.NoUpdate)
        self.selectionModel().select(selection, flags.ClearAndSelect)
        self.setAutoScroll(True)
        self._quiet = False

    def selectionChanged(self, selected: QItemSelection, deselected: QItemSelection) -> None:
        super().selectionChanged(selected, deselected)
        if self._quiet:
            return
        if not selected.isEmpty():
            self.chosen.emit(self.order[selected.first().top()])
        self.selected_anew.emit()

    def _sort(self) -> None:
        selected = self.selected
        self.show_rows(self.rows)
        self.select(selected)

    def _fit_columns(self) -> None:
        """By each column's longest text: Qt's own way asks Python about every cell."""
        header, view = self._model.header, self.horizontalHeader()
        view.setSectionResizeMode(QHeaderView.ResizeMode.Interactive)
        for index, name in enumerate(header):
            longest = max((r[index] for r in self.rows if index < len(r)), key=len, default="")
            width = max(map(self.fontMetrics().horizontalAdvance, (f"{name} ", longest[:80])))
            self.setColumnWidth(index, min(width + 12, _WIDEST_COLUMN))
        if self._stretch < 0:
            view.setStretchLastSection(True)
        else:
            view.setSectionResizeMode(self._stretch, QHeaderView.ResizeMode.Stretch)
