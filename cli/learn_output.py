"""What the learning commands print, for people and as JSON."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ..learning import (
    Baseline,
    Codebook,
    CompassPoint,
    Evaluation,
    LocationResult,
    Outlook,
    Separation,
    Tally,
    Update,
    percent,
    to_plain,
)
from ..report import (
    describe_beam,
    describe_codebook,
    describe_evaluation,
    describe_move,
    describe_outlook,
    describe_separation,
    describe_update,
)
from .output import say, say_json, say_table, warn

_WORST_LISTED = 10
_GAP_SHARES = {"median": 0.5, "90%": 0.9, "95%": 0.95, "worst": 1.0}
_COMPASS_STEP_DEG = 5


def show_learned(codebook: Codebook, saved: Path | None, kept: Path | None, as_json: bool) -> None:
    lines = describe_codebook(codebook)
    if as_json:
        say_json({**_codebook_json(codebook), **_files_json(saved, kept), "summary": lines})
    else:
        say(lines[0], "")
        _beam_table(codebook)
        say("", *lines[1:], "")
        say(*_files(saved, kept) or ["Not saved. To keep it, add -o codebook.json."])
    _warn_of_csv(codebook, saved)


def show_separation(separation: Separation, as_json: bool) -> None:
    lines = describe_separation(separation)
    if as_json:
        say_json({"separation": to_plain(separation), "summary": lines})
        return
    say(*lines, "")
    say_table(
        ("Class", "Loss at 1 m", "Slope a decade", "Spread", "Share"),
        (
            (
                line.sight,
                f"{line.loss_at_1m_db:.1f} dB",
                f"{line.slope_db_per_decade:.1f} dB",
                f"{line.spread_db:.1f} dB",
                percent(line.weight),
            )
            for line in separation.model.lines
        ),
    )
    say("", "No codebook was made: this holds path losses, and beams need scans.")


def show_evaluation(codebook: Codebook, evaluation: Evaluation, every: bool) -> None:
    say(*describe_evaluation(evaluation))
    listed = evaluation.locations
    if not every:
        failed = sorted((r for r in listed if not r.success), key=lambda r: -r.gap_db)
        listed = failed[:_WORST_LISTED]
    if listed:
        say("", "Every location:" if every else "The worst failures (--all lists every location):")
        header = ("Location", "Gap", "Result", "Best beam", "Class" if codebook.classes else "")
        say_table(header, (_result_row(codebook, result) for result in listed))


def show_rivals(
    baselines: Sequence[Baseline], compass: Sequence[CompassPoint], probe_snr_db: float | None
) -> None:
    noise = "without noise" if probe_snr_db is None else f"at a probe SNR of {probe_snr_db:g} dB"
    say("", f"Ways to find a beam at these locations, {noise}:")
    say_table(
        ("Method", "Probes", "Feedback rounds", "Success", "Gap: median", *list(_GAP_SHARES)[1:]),
        (
            (
                b.name,
                f"{b.probes:.3g}",
                str(b.feedback_rounds),
                percent(b.success_rate),
                *(_gap(b.gap_db_at(share)) for share in _GAP_SHARES.values()),
            )
            for b in baselines
        ),
    )
    say("The even grid is the smallest that reaches the target here, or else the best there is.")
    say("", "The codebook's success when the compass is off:")
    points = compass[::_COMPASS_STEP_DEG]
    say_table(
        ("Error up to", *(f"{point.error_deg}°" for point in points)),
        [
            ("On average", *(percent(point.success_rate) for point in points)),
            ("At worst", *(percent(point.worst_rate) for point in points)),
        ],
    )


def evaluation_as_json(
    codebook: Codebook,
    evaluation: Evaluation,
    baselines: Sequence[Baseline],
    compass: Sequence[CompassPoint],
    probe_snr_db: float | None,
) -> None:
    say_json(
        {
            **_tally_json(evaluation.total),
            "fresh": _tally_json(evaluation.fresh),
            "shown": evaluation.shown,
            "gamma_db": evaluation.gamma_db,
            "target": evaluation.target,
            "confidence": evaluation.confidence,
            "simulated": evaluation.simulated,
            "summary": describe_evaluation(evaluation),
            "probe_snr_db": probe_snr_db,
            "baselines": [
                {
                    "name": b.name,
                    "probes": b.probes,
                    "feedback_rounds": b.feedback_rounds,
                    "success_rate": b.success_rate,
                    "gap_db": {name: b.gap_db_at(share) for name, share in _GAP_SHARES.items()},
                }
                for b in baselines
            ],
            "compass": to_plain(compass),
            "locations": [_result_json(codebook, result) for result in evaluation.locations],
        }
    )


def show_update(update: Update, saved: Path | None, kept: Path | None, as_json: bool) -> None:
    lines = describe_update(update)
    if as_json:
        say_json(
            {
                "changed": update.changed,
                "changed_at": update.changed_at,
                "relearned": update.relearned,
                "unseen": update.test and _tally_json(update.test.total),
                "left_out": update.left_out,
                "moves": [
                    {"class": m.class_name, "old": to_plain(m.old), "new": to_plain(m.new)}
                    for m in update.moves
                ],
                "codebook": _codebook_json(update.codebook),
                **_files_json(saved, kept),
                "summary": lines,
            }
        )
    else:
        say(*lines)
        if update.moves:
            say("")
            _move_table(update)
        if saved:
            say("", *_files(saved, kept))
    _warn_of_csv(update.codebook, saved)


def show_outlook(outlook: Outlook, as_json: bool) -> None:
    lines = describe_outlook(outlook)
    if as_json:
        say_json({**to_plain(outlook), "summary": lines})
        return
    say(*lines, "")
    say_table(
        ("Locations", "Beams", "Expected success", "At least", "Target shown"),
        (
            (
                str(step.locations),
                str(step.size),
                percent(step.success_rate),
                percent(step.lower_bound),
                "yes" if step.shown else "no",
            )
            for step in outlook.steps
        ),
    )


def _beam_table(codebook: Codebook) -> None:
    lists = [*codebook.classes.items(), ("(not known)" if codebook.classes else "", codebook.beams)]
    rows = [
        (name, str(number), f"{beam.direction_deg:g}°", f"{beam.width_deg:g}°")
        for name, beams in lists
        for number, beam in enumerate(beams, start=1)
    ]
    first = 0 if codebook.classes else 1
    say_table(("Class", "Beam", "Direction", "Width")[first:], (row[first:] for row in rows))


def _move_table(update: Update) -> None:
    rows = [
        (
            move.class_name or "(not known)",
            *(describe_beam(beam) if beam else "" for beam in (move.old, move.new)),
            describe_move(move),
        )
        for move in update.moves
    ]
    first = 0 if any(move.class_name for move in update.moves) else 1
    say_table(("Class", "Old beam", "New beam", "Change")[first:], (row[first:] for row in rows))


def _result_row(codebook: Codebook, result: LocationResult) -> tuple[str, ...]:
    beams = codebook.beams_of(result.class_name)
    return (
        result.location,
        _gap(result.gap_db),
        "served" if result.success else "failed",
        "none measured" if result.beam is None else describe_beam(beams[result.beam]),
        result.class_name or "",
    )


def _gap(gap_db: float) -> str:
    return f"{gap_db:.2f} dB" if math.isfinite(gap_db) else "no signal"


def _files(saved: Path | None, kept: Path | None) -> list[str]:
    lines = [f"Saved as {saved}."] if saved else []
    return lines + ([f"The codebook that was there is kept as {kept}."] if kept else [])


def _warn_of_csv(codebook: Codebook, saved: Path | None) -> None:
    if saved and saved.suffix.lower() == ".csv":
        lost = "its classifier, " * bool(codebook.classes) + "the locations that it learned from"
        warn(
            f"A CSV does not keep {lost} or its bound. To validate or update it, save it as .json."
        )


def _files_json(saved: Path | None, kept: Path | None) -> dict[str, Any]:
    return {"saved_as": saved and str(saved), "old_kept_as": kept and str(kept)}


def _tally_json(tally: Tally) -> dict[str, Any]:
    return {"success_rate": tally.success_rate, **to_plain(tally)}


def _codebook_json(codebook: Codebook) -> dict[str, Any]:
    """The codebook's file, with the figures that scripts ask for most brought to the top."""
    if (record := codebook.record) is None:
        return codebook.to_dict()
    return {
        **codebook.to_dict(),
        "success_rate": record.expected.success_rate,
        "lower_bound": record.expected.lower_bound,
        "shown": record.shown,
        "ceiling": record.overall.ceiling,
        "holdout": record.holdout and _tally_json(record.holdout),
    }


def _result_json(codebook: Codebook, result: LocationResult) -> dict[str, Any]:
    beam = None if result.beam is None else codebook.beams_of(result.class_name)[result.beam]
    return {
        "location": result.location,
        "gap_db": result.gap_db,
        "beam": result.beam,
        "class": result.class_name,
        "direction_deg": beam and beam.direction_deg,
        "width_deg": beam and beam.width_deg,
        "success": result.success,
        "learned_from": result.learned_from,
    }
