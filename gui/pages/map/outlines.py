"""Outline where devices will be, and name the outlines."""

from dataclasses import replace

from ....acquisition.campaign import FloorPlan, Outline
from ....learning import InputError, Point
from ....report import MapPoint
from ...jobs import site as jobs
from ...plots.map.marks import Marks
from ...widgets.basics import Text, column, row
from ...widgets.fields import DropDown, TextField
from ...widgets.table import TableView
from ..page import Page
from .board import Board
from .tool import Tool

_NAMED = "A name becomes the tag “zone” of each location inside."


class ZoneChoice(DropDown):
    def follow(self, plan: FloorPlan | None) -> None:
        names = sorted({outline.name for outline in plan.outlines} - {""}) if plan else []
        self.offer([("all outlines", None), *((name, name) for name in names)])


def why_no_outline(board: Board) -> str:
    drawn = board.plan and board.plan.outlines
    return "" if drawn else board.why_no_plan() or "Draw an outline first."


class OutlinesTool(Tool):
    title = "Outlines"

    def __init__(self, page: Page, board: Board) -> None:
        super().__init__(page, board)
        self._corners_px: list[Point] | None = None
        """None unless one is being drawn."""
        self._listed: tuple[Outline, ...] = ()
        self.table, self.name = TableView("Outline", "Area", stretch=0), TextField("optional")
        self.draw_button = page.button("", self._draw, board.why_no_plan, look="main")
        self.back_button = page.button("Step back", self._step_back, self._why_not_drawing)
        self.rename_button = page.button("Rename", self._rename, self._why_none)
        self.remove_button = page.button("Remove", self._remove, self._why_none)
        self.draw_button.setFixedWidth(164)
        layout = column(
            row(self.draw_button, self.back_button, spacing=4),
            self.table,
            row(Text("Name", wrap=False), self.name, spacing=4),
            Text(_NAMED, "small"),
            row(self.rename_button, self.remove_button, spacing=4),
            spacing=5,
            grow=self.table,
        )
        self.setLayout(layout)
        self.table.selected_anew.connect(self._show_chosen)
        self.name.returnPressed.connect(self.rename_button.click)

    def hint(self) -> str:
        if self._corners_px is None:
            return self.board.why_no_plan() or "Outline where devices will be."
        if len(self._corners_px) < 3:
            return "Click each corner in turn."
        return "Click the next corner, or the first one to finish."

    def click(self, at_px: Point, point: MapPoint | None) -> bool:
        if (corners_px := self._corners_px) is None:
            return False
        if len(corners_px) >= 3 and self.board.view.is_near(at_px, corners_px[0]):
            self._draw()
        else:
            corners_px.append(at_px)
        return True

    def follow(self) -> None:
        self.draw_button.setText("Draw an outline" if self._corners_px is None else "Finish")
        outlines = self.board.plan.outlines if self.board.plan else ()
        if outlines != self._listed:
            chosen = self.table.current if len(outlines) == len(self._listed) else None
            self._listed = outlines
            self.table.show_rows([(o.name or "No name", f"{o.area_m2:,.0f} m²") for o in outlines])
            self.table.go_to(chosen)

    def reset(self) -> None:
        self._corners_px = None

    def marks(self, usual: Marks) -> Marks:
        corners_px = self._corners_px or []
        if self._corners_px is None and (plan := self.board.plan) and self._chosen:
            corners_m = self._chosen.corners_m
            corners_px = [(x, y) for x, y in plan.frame.to_px([*corners_m, corners_m[0]]).tolist()]
        return replace(usual, sketch_px=tuple(corners_px))

    @property
    def _chosen(self) -> Outline | None:
        return None if (index := self.table.current) is None else self._listed[index]

    def _why_none(self) -> str:
        if self._corners_px is not None:
            return "Finish this outline first."
        return "" if self._chosen else "Select an outline in the list."

    def _why_not_drawing(self) -> str:
        return "No outline is being drawn." * (self._corners_px is None)

    def _show_chosen(self) -> None:
        if self._chosen and self._corners_px is None:
            self.name.put(self._chosen.name)
        self.page.catch_up()

    def _draw(self) -> None:
        if self._corners_px is None:
            if self._chosen and self._chosen.name == self.name.text():
                self.name.clear()
            self._corners_px = []
            self.table.go_to(None)
            return
        if len(self._corners_px) < 3 or self.board.plan is None:
            raise InputError("Click at least three corners. “Step back” takes one away.")
        corners_m = self.board.plan.frame.to_m(self._corners_px).tolist()
        outline, self._corners_px = Outline(corners_m, self.name.text()), None
        self._store(f"Drew {outline.name or 'an outline'}", [*self._listed, outline], select=True)

    def _step_back(self) -> None:
        self._corners_px = self._corners_px[:-1] if self._corners_px else None

    def _rename(self) -> None:
        assert self._chosen is not None
        new = replace(self._chosen, name=self.name.text())
        if new != self._chosen:
            outlines = [new if old is self._chosen else old for old in self._listed]
            self._store(f"Named the outline “{new.name}”", outlines)

    def _remove(self) -> None:
        assert self._chosen is not None
        outlines = [old for old in self._listed if old is not self._chosen]
        self._store(f"Removed {self._chosen.name or 'an outline'}", outlines)

    def _store(self, text: str, outlines: list[Outline], select: bool = False) -> None:
        def stored() -> None:
            if select and self._corners_px is None and len(self._listed) == len(outlines):
                self.table.go_to(len(outlines) - 1)
                self._show_chosen()

        plan = self.board.plan
        assert plan is not None
        new = replace(plan, outlines=tuple(outlines))
        self.session.edit(text, (jobs.save_floor_plan, new), (jobs.save_floor_plan, plan), stored)
