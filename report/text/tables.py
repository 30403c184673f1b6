"""Results as rows of text, for a terminal, the window or the page."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from ...learning import Baseline, Beam, Outlook, Update, percent
from ...learning.classify.classifier import SightModel
from .codebooks import describe_beam
from .outlook import describe_move


class TextTable(NamedTuple):
    header: Sequence[str]
    rows: Sequence[Sequence[str]]


def decibels(value: float) -> str:
    return f"{value:.1f} dB" if math.isfinite(value) else "no beam"


def beam_table(beams: Sequence[Beam], best_at: Sequence[int] = ()) -> TextTable:
    """`best_at` says how many locations each beam serves best."""
    rows = [
        [str(number), f"{round(beam.direction_deg, 2):g}°", f"{round(beam.width_deg, 2):g}°"]
        + [f"{count:,}" for count in best_at[number - 1 : number]]
        for number, beam in enumerate(beams, 1)
    ]
    return TextTable(["Beam", "Direction", "Width", "Best at"][: len(rows[0])], rows)


def baseline_table(baselines: Sequence[Baseline], target: float) -> TextTable:
    header = ["Method", "Probes", "Feedback rounds", "Success", "Median gap"]
    rows = [
        [
            baseline.name.capitalize(),
            f"{round(baseline.probes, 1):g}",
            str(baseline.feedback_rounds),
            percent(baseline.success_rate),
            decibels(baseline.gap_db_at(0.5)),
            decibels(baseline.gap_db_at(target)),
        ]
        for baseline in baselines
    ]
    return TextTable([*header, f"Gap of the best {percent(target)}"], rows)


def line_name(model: SightModel, sight: str) -> str:
    """With only one kind of line, nothing says that it is LoS."""
    if len({line.sight for line in model.lines}) < 2:
        return "One group"
    return "LoS" if sight == "los" else "NLoS"


def line_table(model: SightModel, absolute: bool = True) -> TextTable:
    sign, unit = (1, "dB") if absolute else (-1, "dB" if model.relative else "dBm")
    rows = [
        [
            line_name(model, line.sight),
            f"{line.weight:.0%}",
            f"{sign * line.loss_at_1m_db:.1f} {unit}",
            f"{line.slope_db_per_decade / 10:.2f}",
            decibels(line.spread_db),
        ]
        for line in model.lines
    ]
    at_1m = "Loss at 1 m" if absolute else "Power at 1 m"
    return TextTable(["Line", "Share of locations", at_1m, "Exponent", "Spread"], rows)


def move_table(update: Update) -> TextTable:
    first = 0 if any(move.class_name for move in update.moves) else 1
    rows = [
        (
            move.class_name or "(not known)",
            *(describe_beam(beam) if beam else "" for beam in (move.old, move.new)),
            describe_move(move),
        )[first:]
        for move in update.moves
    ]
    return TextTable(("Class", "Old beam", "New beam", "Change")[first:], rows)


def outlook_table(outlook: Outlook) -> TextTable:
    rows = [
        (f"{s.locations:,}", str(s.size), percent(s.success_rate), percent(s.lower_bound))
        for s in outlook.steps
    ]
    return TextTable(("Locations", "Beams", "Expected", "Lower bound"), rows)
