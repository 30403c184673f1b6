"""The plots' arithmetic and geometry, against cases worked by hand."""

from dataclasses import replace

import numpy as np
import pytest
from campaigns import lobe
from hypothesis import given
from hypothesis import strategies as st
from PySide6.QtCore import QPointF, Qt

from beambook.acquisition import Block, Place
from beambook.gui.jobs.itinerary import PlannedLocation, next_place
from beambook.gui.plots.figure import figure_of, overlaid
from beambook.gui.plots.live import LiveView
from beambook.gui.plots.polar import Polar
from beambook.gui.plots.turns import Turns, peak_of
from beambook.gui.plots.view import PlotView

LEFT = Qt.MouseButton.LeftButton


def triangle(peak_deg):
    """It falls by half a dB a degree, so it is 12° wide at half power."""
    return -40 - 0.5 * np.abs((np.arange(360) - peak_deg + 180) % 360 - 180)


@given(st.integers(0, 359))
def test_the_peak_and_its_width_are_found_on_any_bearing(peak_deg):
    peak = peak_of(triangle(peak_deg))
    assert (peak.azimuth_deg, peak.level_db, peak.width_deg) == (peak_deg, -40, 12)


@pytest.mark.parametrize(("azimuth_deg", "right", "down"), [(0, 0, -1), (90, 1, 0), (180, 0, 1)])
def test_zero_is_at_the_top_and_angles_run_clockwise(qtbot, azimuth_deg, right, down):
    qtbot.addWidget(polar := Polar())
    polar.resize(400, 400)
    blank = polar.grab().toImage()
    polar.draw(figure_of(np.where(triangle(azimuth_deg) > -45, -40.0, -90.0), relative=False))
    drawn = polar.grab().toImage()
    inside, opposite = ((200 + s * right + 3, 200 + s * down + 3) for s in (150, -150))
    assert drawn.pixel(*inside) != blank.pixel(*inside)
    assert drawn.pixel(*opposite) == blank.pixel(*opposite)


def test_the_cursor_reads_the_bearing_and_the_level(qtbot):
    qtbot.addWidget(polar := Polar())
    polar.resize(400, 400)
    polar.draw(figure_of(triangle(100), relative=False))
    with qtbot.waitExposed(polar):
        polar.show()
    qtbot.mouseMove(polar, polar.point(90, -50).toPoint())
    qtbot.waitUntil(lambda: polar.reading() == "90°  −45.0 dBm  (cursor −50)")


def test_the_average_is_in_milliwatts_beside_the_last_turn_and_the_highest():
    turns, azimuth_deg = Turns(), np.arange(360.0)
    for power_mw in (1.0, 100.0, 10.0):
        turns.add(Block(azimuth_deg, azimuth_deg, np.full(360, power_mw)))
    assert turns.average_dbm == pytest.approx(np.full(360, 15.682), abs=1e-3)
    assert (turns.last_dbm[7], turns.highest_dbm[7]) == pytest.approx((10, 20))
    assert list(turns.history_dbm[:2, 7]) == pytest.approx([20, 0])


def test_a_plot_without_data_visibly_stops_being_live(qtbot):
    now_s = [0.0]
    qtbot.addWidget(live := LiveView("", lambda: now_s[0]))
    live.show()
    live.begin()
    live.take(lobe())
    live.draw()
    assert (live.badge.text(), live.figure.faded) == ("● Live", False)
    now_s[0] = 4
    live.draw()
    assert (live.badge.text(), live.figure.faded) == ("✗ No data for 4 s", True)


@pytest.mark.parametrize(
    ("states", "last", "expected"),
    [
        ({"a": "to do", "b": "good", "c": "to do"}, "b", "c"),
        ({"a": "to do", "b": "good"}, "b", "a"),
        ({"Room 09": "good", "Room 10": "good"}, "Room 09", "Room 11"),
        ({"lobby": "good", "L001": "good"}, "lobby", "L002"),
    ],
)
def test_the_next_location_is_an_open_one_or_else_a_new_number(states, last, expected):
    stops = [PlannedLocation(Place(name), state) for name, state in states.items()]
    assert next_place(stops, Place(last)).location == expected


def shown(qtbot, level_db):
    qtbot.addWidget(view := PlotView(""))
    view.resize(420, 420)
    view.show_figure(figure_of(level_db, relative=False))
    with qtbot.waitExposed(view):
        view.show()
    return view


@given(st.floats(-120, 0), st.sampled_from([1, 20]), st.booleans())
def test_noise_alone_stays_in_the_inner_part_of_the_plot(floor_db, averaged, floor_is_known):
    noise_db = floor_db + 10 * np.log10(np.random.default_rng(0).gamma(averaged, 1 / averaged, 360))
    figure = figure_of(noise_db, relative=False)
    low, high = replace(figure, noise_floor_db=floor_db if floor_is_known else None).range_db()
    assert noise_db.max() < high - 10
    assert averaged == 1 or (floor_db - low) / (high - low) < 0.4


def test_a_fixed_scale_stays_and_says_when_the_peak_is_off_it(qtbot):
    view = shown(qtbot, triangle(100))
    view.scale.top.selectAll()
    qtbot.keyClicks(view.scale.top, "-35\r")
    view.show_figure(figure_of(triangle(100) + 20, relative=False))
    assert view.polar.figure.range_db() == (-95, -35)
    assert view.peak.text().startswith("⚠ Off the scale")
    view.scale.top.selectAll()
    qtbot.keyClicks(view.scale.top, "high\r")
    view.scale.span.set_value(20)
    assert (view.polar.figure.range_db(), view.scale.top.text()) == ((-55, -35), "-35")
    view.scale.span.set_value(None)
    assert view.polar.figure.range_db() == (-80, -20)


def test_markers_start_on_the_two_lobes_and_give_their_difference(qtbot):
    view = shown(qtbot, np.maximum(triangle(340), triangle(50) - 7))
    qtbot.mouseClick(view.markers, LEFT)
    assert view.readout.text() == "M1  340°  −40.0 dBm\nM2  50°  −47.0 dBm\nΔ  70°  −7.0 dB"
    qtbot.mousePress(view.polar, LEFT, pos=view.polar.point(47, -45).toPoint())
    assert view.figure.markers_deg == (340, 50)
    qtbot.mouseMove(view.polar, view.polar.point(90, -45).toPoint())
    qtbot.mouseRelease(view.polar, LEFT)
    assert view.readout.text().endswith("Δ  110°  −27.0 dB")
    view.views.setCurrentIndex(1)
    flat = view.unrolled
    at_300 = flat.view.mapFromScene(flat.plot.getViewBox().mapViewToScene(QPointF(300, -60)))
    qtbot.mouseClick(flat.view.viewport(), LEFT, pos=at_300)
    assert view.figure.markers_deg == pytest.approx((304, 90), abs=1)
    qtbot.mouseClick(view.markers, LEFT)
    assert not view.readout.isVisible()


def test_the_ring_labels_keep_off_the_lobes(qtbot):
    qtbot.addWidget(polar := Polar())
    for peak_deg in range(0, 360, 15):
        polar.draw(figure_of(np.maximum(triangle(peak_deg) * 4 + 120, -85), relative=False))
        assert abs((polar.labels_deg - peak_deg + 180) % 360 - 180) >= 30


def test_relative_levels_are_not_overlaid_on_dbm_as_they_are():
    same = overlaid(
        [
            (np.full(360, np.nan), True, "empty"),
            (triangle(0), False, "a"),
            (triangle(9) - 5, False, "b"),
        ]
    )
    mixed = overlaid([(triangle(0), False, "a"), (triangle(9) + 43, True, "b")])
    assert ([c.level_db.max() for c in same.curves], same.unit) == ([-40, -45], "dBm")
    assert ([c.level_db.max() for c in mixed.curves], mixed.unit) == ([0, 0], "dB")
