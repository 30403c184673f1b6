"""Sort a list, select many of its rows, and edit them at once."""

from datetime import UTC, datetime, timedelta

import pytest
from PySide6.QtCore import QPoint, Qt

from beambook.acquisition import Place
from beambook.gui.widgets.places_editor import PlacesEditor
from beambook.gui.widgets.table import TableView, TimeCell

LEFT, KEYS = Qt.MouseButton.LeftButton, Qt.KeyboardModifier


def grid(qtbot, cells):
    qtbot.addWidget(table := TableView("Cell", many=True))
    table.show_rows([(cell,) for cell in cells])
    table.show()
    return table


def click_heading(qtbot, table):
    qtbot.mouseClick(table.horizontalHeader().viewport(), LEFT, pos=QPoint(20, 10))


def click_line(qtbot, table, line, keys=KEYS.NoModifier):
    middle = table.visualRect(table.model().index(line, 0)).center()
    qtbot.mouseClick(table.viewport(), LEFT, keys, middle)


@pytest.mark.parametrize(
    "ascending",
    [
        ["B-2", "b-11", "Room 9", "room 10"],
        ["-70.5 dBm", "−8.0 dBm", "3.25 dBm", "3.5 dBm"],
        ["5", "90", "740", "7,400"],
        [TimeCell(datetime.now(UTC) - timedelta(days=days)) for days in (400, 30, 2, 0)],
    ],
)
def test_a_heading_sorts_up_then_down_then_not_with_empty_cells_last(qtbot, ascending):
    table = grid(qtbot, [ascending[2], "", ascending[0], ascending[3], ascending[1]])
    for order in ([2, 4, 0, 3, 1], [3, 0, 4, 2, 1], [0, 1, 2, 3, 4]):
        click_heading(qtbot, table)
        assert (table.order, table.selected) == (order, [])


def test_a_selection_names_the_same_rows_however_they_are_sorted(qtbot):
    table, chosen = grid(qtbot, "dbca"), []
    table.chosen.connect(chosen.append)
    click_line(qtbot, table, 0)
    click_heading(qtbot, table)
    assert (table.selected, chosen) == ([0], [0])
    click_line(qtbot, table, 0, KEYS.ControlModifier)
    assert (table.selected, chosen) == ([3, 0], [0, 3])
    table.go_to(1)
    click_line(qtbot, table, 3, KEYS.ShiftModifier)
    assert [table.rows[index][0] for index in table.selected] == ["b", "c", "d"]


def test_editing_many_changes_only_what_was_typed(qtbot):
    qtbot.addWidget(editor := PlacesEditor())
    first = Place("a", 10, 0, "los", tags={"floor": "2", "wing": "east"})
    editor.show_places([first, Place("b", 20, 90, tags={"floor": "2"})])
    assert (editor.changes(), editor.heading.text(), editor.sight.text()) == ([{}, {}], "", "")
    assert not editor.location.isEnabled()
    editor.heading.setText("0")
    editor.tags.setText("floor=3")
    editor.sight.set_value(None)
    assert editor.changes() == [
        {"label": None, "tags": {"floor": "3", "wing": "east"}},
        {"heading_deg": 0, "tags": {"floor": "3"}},
    ]
