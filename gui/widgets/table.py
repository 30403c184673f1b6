"""A table of text that stays quick with thousands of rows."""

from collections.abc import Sequence
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QItemSelection, Qt, Signal
from PySide6.QtWidgets import QAbstractItemView, QHeaderView, QTableView

from ..theme import colour
from .basics import MARKS, tip

Rows = Sequence[Sequence[str]]

_TONES = {mark: tone for tone, mark in MARKS.items()}
_DISPLAY, _TIP = Qt.ItemDataRole.DisplayRole.value, Qt.ItemDataRole.ToolTipRole.value
_COLOUR = Qt.ItemDataRole.ForegroundRole.value
_WIDEST_COLUMN = 220
_ROW_HEIGHT = 26


class _Model(QAbstractTableModel):
    def __init__(self, header: Sequence[str]) -> None:
        super().__init__()
        self.header = header
        self.rows: Rows = ()

    def rowCount(self, parent: Any = None) -> int:
        return len(self.rows)

    def columnCount(self, parent: Any = None) -> int:
        return len(self.header)

    def data(self, index: Any, role: int = _DISPLAY) -> Any:
        if role not in (_DISPLAY, _TIP, _COLOUR):
            return None
        cells, column = self.rows[int(index.row())], int(index.column())
        text = cells[column] if column < len(cells) else ""
        if role == _COLOUR:
            return colour(_TONES[text[0]]) if text[:1] in _TONES else None
        return text if role == _DISPLAY else tip(text)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _DISPLAY) -> Any:
        if role == _DISPLAY and orientation == Qt.Orientation.Horizontal:
            return self.header[section]
        return None


class TableView(QTableView):
    """A cell that starts with one of MARKS takes its colour. One column takes the spare room."""

    chosen = Signal(int)
    """The user went to this row."""

    def __init__(self, *header: str, stretch: int = -1) -> None:
        super().__init__()
        self._model, self._stretch, self._quiet = _Model(header), stretch, False
        self.setModel(self._model)
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.setAlternatingRowColors(True)
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.setTabKeyNavigation(False)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(_ROW_HEIGHT)
        self.horizontalHeader().setFixedHeight(_ROW_HEIGHT)
        self.horizontalHeader().setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)
        self.horizontalHeader().setHighlightSections(False)
        self._fit_columns()

    @property
    def rows(self) -> Rows:
        return self._model.rows

    @property
    def current(self) -> int | None:
        ranges = self.selectionModel().selection()
        return None if ranges.isEmpty() else ranges.first().top()

    def show_rows(self, rows: Rows, header: Sequence[str] | None = None) -> None:
        scrolled = self.verticalScrollBar().value()
        self._model.beginResetModel()
        self._model.rows = rows
        self._model.header = self._model.header if header is None else header
        self._model.endResetModel()
        self._fit_columns()
        self.verticalScrollBar().setValue(scrolled)

    def fit_height(self, rows: int) -> None:
        self.setFixedHeight((rows + 1) * _ROW_HEIGHT + 2 * self.frameWidth())

    def go_to(self, index: int | None) -> None:
        """Select a row, or none, without taking it for the user's choice."""
        self._quiet = True
        self.clearSelection()
        if index is not None:
            self.selectRow(index)
            self.scrollTo(self._model.index(min(index + 3, len(self.rows) - 1), 0))
            self.scrollTo(self._model.index(index, 0))
        self._quiet = False

    def selectionChanged(self, selected: QItemSelection, deselected: QItemSelection) -> None:
        super().selectionChanged(selected, deselected)
        if not self._quiet and not selected.isEmpty():
            self.chosen.emit(selected.first().top())

    def _fit_columns(self) -> None:
        """By each column's longest text: Qt's own way asks Python about every cell."""
        header, view = self._model.header, self.horizontalHeader()
        view.setSectionResizeMode(QHeaderView.ResizeMode.Interactive)
        for index, name in enumerate(header):
            longest = max((r[index] for r in self.rows if index < len(r)), key=len, default="")
            width = max(map(self.fontMetrics().horizontalAdvance, (name, longest[:80])))
            self.setColumnWidth(index, min(width + 16, _WIDEST_COLUMN))
        if self._stretch < 0:
            view.setStretchLastSection(True)
        else:
            view.setSectionResizeMode(self._stretch, QHeaderView.ResizeMode.Stretch)
