"""Load a floor plan, and click its scale, north and base station."""

from dataclasses import asdict, replace
from typing import Any

from ....acquisition.campaign import Picture, PlanFrame, north_from, scale_from
from ....learning import InputError, Point
from ....report import MapPoint
from ...jobs import site as jobs
from ...plots.map.backdrop import Backdrop, BackdropReader
from ...plots.map.marks import Marks
from ...plots.map.scene import Scene
from ...state.session import Change
from ...widgets.basics import Button, ElidedText, column, heading, row, scrolling, tip
from ...widgets.dialogs import ask_file
from ...widgets.fields import DropDown, FieldError, Number
from ..page import Page
from .board import Board
from .tool import Tool

# For each field of a PlanFrame: its name, and the hint before each click.
_STEPS = {
    "px_per_m": (
        "scale",
        "Scale: Click one end of a length that you know.",
        "Click its other end.",
    ),
    "north_deg": (
        "north",
        "North: Click any point, or press “It is up”.",
        "Click a point due north of it.",
    ),
    "base_px": ("base station", "Click the base station."),
}


class FloorPlanTool(Tool):
    """A new picture is stored only with all three, so that no position rests on a guess."""

    title = "Floor plan"

    def __init__(self, page: Page, board: Board) -> None:
        super().__init__(page, board)
        self._draft: tuple[Picture, Backdrop | None] | None = None
        self._reader = BackdropReader(self)
        self._found: dict[str, Any] = {}
        """What is known of the draft's frame."""
        self._step, self._clicks = "", []
        self.pdf_page = Number("PDF page", hint="PDF page")
        self.grid_width = Number("Grid width", hint="width, m")
        self.length = Number("Known length", hint="length")
        self.unit = DropDown([("m", "m"), ("ft", "ft")])
        begin = (self.session.why_no_campaign, self.session.why_occupied)
        self.load_button = page.button("Load a plan…", self._load, *begin, page.rig.why_not_still)
        self.grid_button = page.button("Blank grid", self._start_grid, *begin)
        self.buttons = {name: self._step_button(name) for name in _STEPS}
        self.values = {name: ElidedText(look="small") for name in _STEPS}
        self.set_button = page.button("Set", self._set_scale, self._why_no_line)
        self.up_button = page.button("It is up", lambda: self._set(north_deg=0.0), self._why_none)
        self.cancel_button = page.button("Cancel", self.reset, self._why_no_draft)
        self.use_button = page.button("Use this plan", self._use, self._why_unready, look="main")
        self.length.returnPressed.connect(self.set_button.click)
        self.grid_width.returnPressed.connect(self.grid_button.click)
        self.load_button.setToolTip(tip("A PNG, JPEG or PDF file"))
        self._lay_out()

    def hint(self) -> str:
        if self._step:
            return (*_STEPS[self._step][1:], "Type that length, and press Enter.")[
                len(self._clicks)
            ]
        if self._draft:
            return self._why_unready() or "Check the scale bar and N. Press “Use this plan”."
        return self.board.why_no_plan() or "Drag to pan. Turn the wheel to zoom."

    def click(self, at_px: Point, point: MapPoint | None) -> bool:
        if not self._step:
            return False
        self._clicks = [*self._clicks, at_px] if len(self._clicks) < 2 else [at_px]
        if self._step == "base_px":
            self._clicks = []
            self._set(base_px=at_px)
        elif len(self._clicks) == 2 and self._step == "north_deg":
            line, self._clicks = self._clicks, []
            self._set(north_deg=north_from(*line))
        elif len(self._clicks) == 2:
            self.length.setFocus()
        return True

    def follow(self) -> None:
        frame = self._frame
        said = {
            "px_per_m": f"{frame.get('px_per_m', 0):.4g} pixels a metre",
            "north_deg": f"{frame.get('north_deg', 0):.0f}° from up",
            "base_px": "★ on the map",
        }
        for name, button in self.buttons.items():
            button.setChecked(name == self._step)
            self.values[name].setText(f"✓ {said[name]}" if name in frame else "Not set")

    def reset(self) -> None:
        self._reader.drop()
        self._draft, self._found = None, {}
        self._begin("")
        self.redrawn.emit()

    def scene(self, usual: Scene) -> Scene:
        return Scene(self._draft[1]) if self._draft else usual

    def marks(self, usual: Marks) -> Marks:
        return replace(
            Marks(**self._found) if self._draft else usual, sketch_px=tuple(self._clicks)
        )

    @property
    def _frame(self) -> dict[str, Any]:
        plan = self.board.plan
        return self._found if self._draft or not plan else asdict(plan.frame)

    def _lay_out(self) -> None:
        scale, north, base = self.buttons.values()
        scale_is, north_is, base_is = self.values.values()
        for button in (self.load_button, self.grid_button, scale, north, base):
            button.setFixedWidth(112)
        parts = column(
            row(self.load_button, self.pdf_page, spacing=4),
            row(self.grid_button, self.grid_width, spacing=4),
            heading("Click on the map"),
            row(scale, scale_is, spacing=4, grow=scale_is),
            row(self.length, self.unit, self.set_button, spacing=4, even=True),
            row(north, north_is, self.up_button, spacing=4, grow=north_is),
            row(base, base_is, spacing=4, grow=base_is),
            None,
            spacing=5,
        )
        buttons = row(self.cancel_button, self.use_button, spacing=4, grow=self.use_button)
        self.setLayout(column(fields := scrolling(parts), buttons, spacing=5, grow=fields))

    def _step_button(self, name: str) -> Button:
        def toggle() -> None:
            self._begin("" if self._step == name else name)

        button = self.page.button(_STEPS[name][0].capitalize(), toggle, self._why_none)
        button.setCheckable(True)
        return button

    def _why_none(self) -> str:
        return "" if self._draft else self.board.why_no_plan()

    def _why_no_draft(self) -> str:
        return "" if self._draft else "No new plan is loaded. A correction is stored at once."

    def _why_unready(self) -> str:
        missing = [step[0] for name, step in _STEPS.items() if name not in self._found]
        return self._why_no_draft() or f"Still to set: {', '.join(missing)}." * bool(missing)

    def _why_no_line(self) -> str:
        drawn = self._step == "px_per_m" and len(self._clicks) == 2
        return "" if drawn else "Press Scale, and click both ends of a length that you know."

    def _begin(self, step: str) -> None:
        self._step, self._clicks = step, []

    def _load(self) -> None:
        page, session = self.pdf_page.whole(), self.session
        if path := ask_file(self, "A floor plan", "Plans (*.png *.jpg *.jpeg *.pdf)"):
            job = (jobs.picture, path, page if path.suffix.lower() == ".pdf" else None)
            session.start(session.workers.desk, "Reading the plan", *job, done=self._show_draft)

    def _show_draft(self, picture: Picture) -> None:
        def show(backdrop: Backdrop | None) -> None:
            self._draft, self._found = (picture, backdrop), {}
            self._begin("px_per_m")
            self.redrawn.emit()

        self._reader.read(picture.content, show)

    def _start_grid(self) -> None:
        if (width_m := self.grid_width.optional()) is None:
            raise FieldError(self.grid_width, "Type the grid's width in metres.")
        self._store(f"Started a grid {width_m:g} m wide", (jobs.use_grid, width_m))

    def _use(self) -> None:
        assert self._draft is not None
        frame = PlanFrame(**self._found)
        self._store("Stored the floor plan", (jobs.use_picture, self._draft[0], frame))

    def _store(self, text: str, change: Change) -> None:
        def stored() -> None:
            self.reset()
            self.session.said.emit("good", f"{text}. Go on with Walk or Capture.")

        if old := self.board.plan:
            self.session.edit(text, change, (jobs.save_floor_plan, old), self.reset)
        else:
            self.session.amend(*change, then=stored)

    def _set_scale(self) -> None:
        start_px, end_px = self._clicks
        self._set(px_per_m=scale_from(start_px, end_px, self.length.value(), self.unit.value()))
        self.length.clear()

    def _set(self, **change: Any) -> None:
        if self._draft:
            PlanFrame(**{"px_per_m": 1, "base_px": (0, 0)} | change)  # Refuses it now, not last.
            self._found |= change
            self._begin(next((name for name in _STEPS if name not in self._found), ""))
            return
        if (plan := self.board.plan) is None:
            raise InputError(self.board.why_no_plan())
        new, (name,) = plan.corrected(**change), change
        self._begin("")
        text = f"Corrected the {_STEPS[name][0]}"
        self.session.edit(text, (jobs.save_floor_plan, new), (jobs.save_floor_plan, plan))
