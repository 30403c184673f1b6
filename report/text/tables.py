"""Results as rows of text, for a terminal, the window or the page."""

from collections.abc import Sequence
from typing import NamedTuple

from ...acquisition.campaign import Validation
from ...learning import (
    Baseline,
    Beam,
    Codebook,
    CompassPoint,
    LocationResult,
    Outlook,
    Role,
    Update,
    counted,
    percent,
)
from ...learning.classify.classifier import SightModel
from ..findings import Findings
from .codebooks import describe_beam, describe_size
from .outlook import describe_move
from .verdicts import REASONS, decibels

_COMPASS_STEP_DEG = 5


class TextTable(NamedTuple):
    header: Sequence[str]
    rows: Sequence[Sequence[str]]


def beam_table(beams: Sequence[Beam], best_at: Sequence[int] = ()) -> TextTable:
    """`best_at` says how many locations each beam serves best."""
    columns = {
        "Beam": range(1, len(beams) + 1),
        "Direction": [f"{round(beam.direction_deg, 2):g}°" for beam in beams],
        "Width": [f"{round(beam.width_deg, 2):g}°" for beam in beams],
        "Panel": [beam.panel for beam in beams] * any(beam.panel for beam in beams),
        "Stock beam": [beam.stock_beam for beam in beams],
        "Best at": [f"{count:,}" for count in best_at],
    }
    shown = {name: cells for name, cells in columns.items() if set(cells) - {None}}
    rows = zip(*shown.values(), strict=True)
    return TextTable(list(shown), [["" if c is None else str(c) for c in row] for row in rows])


def size_table(findings: Findings) -> TextTable:
    """A learned codebook beside the smallest even grid that does as well, both cross-validated."""
    codebook, record = findings.codebook, findings.codebook.record
    assert record is not None
    own, is_grid = record.expected, record.overall.kind == "even-grid" and not codebook.classes
    name = "Codebook" + " (even grid)" * is_grid
    rows = [(name, describe_size(codebook), percent(own.success_rate), percent(own.lower_bound))]
    if (grids := record.overall.grid_curve) and not is_grid:
        aim = min(codebook.target, own.lower_bound)
        grid = max(grids, key=lambda point: (min(point.lower_bound, aim), -point.size))
        rates = percent(grid.success_rate), percent(grid.lower_bound)
        rows.append(("Even grid", str(grid.size), *rates))
    elif not is_grid and findings.baselines:
        fitted = findings.baselines[1]  # Chosen on these very scans, so it has no bound.
        rows.append(("Even grid", f"{fitted.probes:g}", percent(fitted.success_rate), "–"))
    full = (len(codebook.radio.table.own), record.overall.ceiling) if codebook.radio else None
    probes, rate = full or (record.measured_deg, 1)
    rows.append(("Full search", str(probes), percent(rate), "–"))
    return TextTable(("", "Beams", "Expected success", "Lower bound"), rows)


def describe_comparison(findings: Findings) -> str:
    """Which locations all the methods are compared on."""
    own = findings.baselines[0]
    if own.on_test_locations:
        rig = " On a scan the best beam is always found. The rig's probes can choose another."
        rig *= "rig" in findings.assessment.grounds
        unscored = sum(findings.evaluation.not_scored.values())
        same = counted(own.locations, "test location") + f" ({unscored:,} not scored)" * bool(
            unscored
        )
        return f"All methods are scored on the same {same}.{rig}"
    return (
        f"There are no test scans. All methods are scored on {counted(own.locations, 'location')} "
        "that cannot test the codebook, which overestimates it."
    )


def compass_table(points: Sequence[CompassPoint]) -> TextTable:
    points = points[::_COMPASS_STEP_DEG]
    rows = [
        ("Success, random errors", *(percent(point.success_rate) for point in points)),
        ("Success, same worst error", *(percent(point.worst_rate) for point in points)),
    ]
    return TextTable(("Compass error up to", *(f"{point.error_deg}°" for point in points)), rows)


def result_table(codebook: Codebook, results: Sequence[LocationResult]) -> TextTable:
    columns = {
        "Location": [r.location for r in results],
        "Gap": [decibels(r.gap_db) for r in results],
        "Result": [describe_result(r) for r in results],
        "Beam used" if codebook.infers else "Best beam": [
            describe_beam(r.chosen) if r.chosen else "" for r in results
        ],
    }
    if codebook.radio and codebook.radio.predicted:
        columns["Loss by facing"] = [decibels(r.facing_loss_db or 0) for r in results]
    if codebook.classes:
        columns["Class"] = [r.class_name or "" for r in results]
    return TextTable(tuple(columns), list(zip(*columns.values(), strict=True)))


def describe_result(result: LocationResult) -> str:
    role = f" ({REASONS[result.role]})" * (result.role != "test")
    failed = "out of view" if result.out_of_view else "failed"
    return f"{'passed' if result.success else failed}{role}"


def describe_outcome(validation: Validation, role: Role) -> str:
    """One that does not count is neither a pass nor a fail."""
    if role != "test":
        return f"not counted: {REASONS[role]}"
    return "✓ pass" if validation.success else "✗ fail"


def baseline_table(baselines: Sequence[Baseline], target: float) -> TextTable:
    header = ["Method", "Probes", "Feedback rounds", "Success", "Median gap"]
    rows = [
        [
            baseline.name.replace("exhaustive", "full search").capitalize(),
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
            f"{line.spread_db:.1f} dB",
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
