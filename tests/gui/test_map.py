"""The Map page, worked with the mouse. Every expected position is worked out by hand."""

import math

import pytest
from campaigns import lobe, record
from PIL import Image
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QApplication

from beambook.acquisition import Place
from beambook.acquisition.campaign import PlanFrame, read_picture
from beambook.acquisition.exchange import write_codebook
from beambook.gui.jobs.itinerary import new_place
from beambook.gui.window import SMALL
from beambook.learning import Beam, Codebook
from beambook.workflows import open_spots, set_outline

LEFT = Qt.MouseButton.LeftButton
# North is to the right, so east is down. 60 pixels up and 80 right is 6 m west and 8 m north.
FRAME = PlanFrame(px_per_m=10, base_px=(200, 150), north_deg=90)
DOOR = {"x_m": -6, "y_m": 8}
HALL = [(-10, -15), (10, -15), (10, 15), (-10, 15)]


@pytest.fixture
def picture(tmp_path):
    Image.new("L", (400, 300), 255).save(path := tmp_path / "plan.png")
    return path


@pytest.fixture
def planned(campaign, picture):
    campaign.set_floor_plan(read_picture(picture), FRAME)
    return campaign


class Surveyor:
    def __init__(self, technician, campaign):
        self.technician, self.window = technician, technician.open(campaign.folder)
        self.page = technician.go_to("Map")
        self.view = self.page.board.view

    def choose(self, tool):
        middle = self.page.tabs.tabRect(self.page.tools.index(tool)).center()
        self.technician.qtbot.mouseClick(self.page.tabs, LEFT, pos=middle)
        self.technician.settle()
        return tool

    def click(self, *points_px):
        for point_px in points_px:
            at = self.view.on_screen(point_px).toPoint()
            assert self.view.rect().contains(at)
            self.technician.qtbot.mouseClick(self.view, LEFT, pos=at)
            self.technician.settle()

    def drag(self, start_px, end_px):
        start, end = (self.view.on_screen(point_px).toPoint() for point_px in (start_px, end_px))
        qtbot = self.technician.qtbot
        qtbot.mousePress(self.view, LEFT, pos=start)
        qtbot.mouseMove(self.view, end)
        qtbot.mouseRelease(self.view, LEFT, pos=end)
        self.technician.settle()

    def agree(self, button):
        self.technician.do(button)
        self.technician.do(self.window.sheet.yes)

    def measure(self):
        self.technician.press("F5")
        assert self.window.session.rig.activity, self.technician.message
        self.technician.settle()

    @property
    def legend(self):
        return [text for _, text in self.page.board.legend.entries]

    def ink_toward_deg(self, point_px):
        """Where the darkest pixel just outside a marker is on the screen, clockwise from up."""
        image, at = self.view.grab().toImage(), self.view.on_screen(point_px)

        def lightness(deg):
            step = QPointF(math.sin(math.radians(deg)), -math.cos(math.radians(deg)))
            return image.pixelColor((at + step * 15).toPoint()).lightness()

        return min(range(360), key=lightness)


def position(place):
    return pytest.approx((place.x_m, place.y_m), abs=0.1)


def test_a_plan_is_stored_only_with_scale_north_and_base_and_clicks_follow_it(
    technician, campaign, picture
):
    user = Surveyor(technician, campaign)
    tool = user.page.floor_plan
    technician.will_pick(picture)
    technician.do(tool.load_button)
    user.click((50, 50), (354.8, 50))
    technician.type(tool.length, 100)
    technician.choose(tool.unit, "ft")
    technician.press("Return")
    user.click((50, 250), (350, 250))
    assert "base station" in tool.use_button.why_not
    assert campaign.floor_plan() is None
    user.click((200, 150))
    technician.do(tool.use_button)
    frame = campaign.floor_plan().frame
    assert (frame.px_per_m, *frame.base_px) == pytest.approx((10, 200, 150), rel=0.005)
    assert frame.north_deg == 90

    tool = user.choose(user.page.capture)
    technician.type(user.window.capture.scan_fields.seconds, 1)
    technician.press("F5")
    assert (user.window.session.rig.activity, technician.message) == ("", "Click where you stand.")
    user.click((280, 90))
    technician.type(tool.form.location, "door")
    user.measure()
    place = campaign.scans()[0].details.place
    assert (place.location, (-6, 8)) == ("door", position(place))
    assert (place.distance_m, place.bearing_deg) == pytest.approx((10, 143.1), abs=0.5)
    assert user.window.capture.verdict.isVisible()
    assert tool.start_button.why_not == "Click where you stand."  # Not at the last position.

    user.choose(user.page.floor_plan)
    technician.do(user.page.floor_plan.up_button)
    assert position(campaign.scans()[0].details.place) == (8, 6)
    technician.undo()
    assert position(campaign.scans()[0].details.place) == (-6, 8)
    assert technician.go_to("Capture").form.isVisible()


def test_a_point_shows_its_arrow_and_pattern_and_moves_only_by_its_ring(technician, planned):
    record(planned, "A", lobe(143, turns=1), place=DOOR)
    planned.save_plan([Place("B", x_m=5, y_m=-10), Place("C")])
    user = Surveyor(technician, planned)
    assert user.legend == ["To do: 1", "Good: 1"]
    assert user.ink_toward_deg((280, 90)) == pytest.approx(
        233, abs=8
    )  # Left and down, to the base.

    tool, before = user.choose(user.page.point), user.view.on_screen((280, 90))
    user.drag((280, 90), (290, 100))
    assert user.view.on_screen((280, 90)) != before
    assert position(planned.scans()[0].details.place) == (-6, 8)
    at = user.view.on_screen((280, 90))
    none = (Qt.MouseButton.NoButton, Qt.KeyboardModifier.NoModifier, Qt.ScrollPhase.NoScrollPhase)
    zoom = user.view.zoom
    QApplication.sendEvent(user.view, QWheelEvent(at, at, QPoint(), QPoint(0, -120), *none, False))
    assert user.view.zoom < zoom
    assert (user.view.on_screen((280, 90)) - at).manhattanLength() <= 2

    user.choose(user.page.capture)
    user.click((280, 90))
    assert user.page.tool is tool
    assert tool.plot.figure.peak.azimuth_deg == pytest.approx(143, abs=1)
    user.drag((280, 90), (160, 180))
    assert position(planned.scans()[0].details.place) == (3, -4)
    technician.undo()
    place = planned.scans()[0].details.place
    assert (place.x_m, place.y_m, place.pin) == (-6, 8, None)

    user.click((100, 200))
    user.drag((100, 200), (100, 100))
    technician.choose(tool.location, "C")
    user.click((300, 250))
    assert [position(place) for place in planned.plan()] == [(-5, -10), (10, 10)]
    user.choose(user.page.capture)
    user.click((100, 100))
    technician.choose((form := user.page.capture.form).sight, "NLoS")
    user.click((50, 50))  # A listed spot is not moved by a click beside it.
    assert (form.name, form.place().label) == ("L001", "nlos")


def test_a_walk_fills_an_outline_drawn_on_a_grid(technician, campaign):
    user = Surveyor(technician, campaign)
    technician.type(user.page.floor_plan.grid_width, 100)
    technician.do(user.page.floor_plan.grid_button)
    tool = user.choose(user.page.outlines)
    technician.do(tool.draw_button)
    user.click((1200, 200), (1800, 200), (1000, 1000))
    technician.do(tool.back_button)
    user.click((1800, 800), (1200, 800), (1200, 200))
    technician.type(tool.name, "<b>yard")
    technician.do(tool.rename_button)
    (outline,) = campaign.floor_plan().outlines
    assert (outline.name, outline.area_m2) == ("<b>yard", pytest.approx(900, rel=0.02))

    tool = user.choose(user.page.walk)
    assert len(user.view.scene.uncovered_m) * user.view.scene.uncovered_side_m**2 > 850
    technician.type(tool.count, 12)
    technician.do(tool.plan_button)
    places = campaign.plan()
    assert all(9.5 < place.x_m < 40.5 and 9.5 < place.y_m < 40.5 for place in places)
    assert list(user.view.scene.route_m) == [(place.x_m, place.y_m) for place in places]
    assert user.legend == ["To do: 12"]
    form = technician.go_to("Capture").form
    technician.type(form.heading, 0)
    assert (form.place().pin, form.place().tags["zone"]) == (places[0].pin, "<b>yard")
    assert new_place([], form.place()).tags == {}  # The next is no random spot of the yard.
    technician.undo()
    technician.undo()  # The first took back the typing.
    assert campaign.plan() == []


def test_a_planned_validation_shows_its_chance_and_sets_spots_aside(technician, planned):
    set_outline(planned, "hall", HALL)
    write_codebook(Codebook((Beam(90, 20),)), planned.codebooks_folder / "codebook.json")
    user = Surveyor(technician, planned)
    tool = user.choose(user.page.planning)
    technician.click_row(tool.table, 0)
    technician.settle()
    assert tool.count.text() == "22"
    assert "94%, the chance of that is 26%" in tool.text.toPlainText()  # 0.94 ** 22
    technician.do(tool.plan_button)
    assert not open_spots(planned)
    technician.do(user.window.sheet.yes)
    names = [spot.location for spot in open_spots(planned)]
    tool = user.page.validate
    assert (user.page.tool, tool.form.name, len(names)) == (tool, names[0], 22)

    user.agree(tool.skip_button)
    user.agree(tool.replace_button)
    after = [spot.location for spot in open_spots(planned)]
    assert (after[:20], len(after), tool.form.name) == (names[2:], 21, names[2])
    spot_px = user.view.marks.held_px
    user.choose(user.page.point)
    technician.choose(user.page.point.location, names[2])
    user.drag(spot_px, (20, 20))
    assert "cannot be moved" in technician.message

    technician.do(user.page.point.scan_button)
    technician.type(user.window.validate.scan_fields.seconds, 1)
    technician.type(tool.form.heading, 0)
    user.measure()
    assert [found.location for found in planned.validations()] == [names[2]]
    assert tool.form.name == names[3]
    assert technician.go_to("Capture").form.name not in names


def test_a_small_screen_shows_results_the_beam_and_a_wrong_heading(technician, planned):
    record(planned, "hit", lobe(90, turns=1), place=DOOR | {"label": "los"})
    record(planned, "miss", lobe(200, turns=1), place={"x_m": 5, "y_m": -10})
    write_codebook(Codebook((Beam(90, 20),)), planned.codebooks_folder / "codebook.json")
    user = Surveyor(technician, planned)
    user.window.resize(SMALL)
    for tool in user.page.tools:
        user.choose(tool)
        assert tool.minimumSizeHint().boundedTo(tool.size()) == tool.minimumSizeHint(), tool.title
        assert user.view.size().width() >= 450
        assert user.view.size().height() >= 260
    assert [text.split()[0] for text in user.legend] == ["Pass:", "Fail:"]
    user.click((280, 90))
    assert [wedge.beam for wedge in user.page.point.plot.figure.wedges] == [Beam(90, 20)]
    technician.choose(user.page.board.colouring, "Gap")
    technician.settle()
    assert (len(user.legend), user.legend[-1]) == (5, "Over 10 dB: 1")

    tool = user.page.point
    assert "A heading of 53° would fit" in tool.about.toPlainText()  # 143° less 90°.
    technician.type(tool.heading, 53)
    technician.press("Return")
    technician.settle()
    assert "would fit" not in tool.about.toPlainText()
    assert user.legend[-1] == "Over 10 dB: 2"


def test_a_large_plan_is_shown_once_another_thread_has_read_it(technician, campaign, tmp_path):
    Image.new("L", (2500, 2000), 255).save(path := tmp_path / "large.png")
    campaign.set_floor_plan(read_picture(path), FRAME)
    view = Surveyor(technician, campaign).view
    technician.qtbot.waitUntil(lambda: view.scene.backdrop is not None, timeout=60_000)
    assert view.scene.backdrop.box.size().toTuple() == (2500, 2000)
    assert view.rect().contains(view.on_screen((2490, 1990)).toPoint())
