"""What the learning commands print, for people and as JSON."""

from pathlib import Path
from typing import Any

from ..learning import (
    Codebook,
    LocationResult,
    Outlook,
    Separation,
    Tally,
    Update,
    percent,
    to_plain,
)
from ..report import (
    Findings,
    baseline_table,
    beam_table,
    decibels,
    describe_beam,
    describe_codebook,
    describe_evaluation,
    describe_outlook,
    describe_separation,
    describe_update,
    line_table,
    move_table,
    outlook_table,
)
from ..workflows import Saved
from .output import say, say_json, say_table, warn

_WORST_LISTED = 10
_GAP_SHARES = {"median": 0.5, "90%": 0.9, "95%": 0.95, "worst": 1.0}
_COMPASS_STEP_DEG = 5


def show_learned(codebook: Codebook, saved: Saved, as_json: bool) -> None:
    lines = describe_codebook(codebook)
    if as_json:
        say_json({**_codebook_json(codebook), **_files_json(*saved), "summary": lines})
    else:
        say(lines[0], "")
        _beam_table(codebook)
        say("", *lines[1:], "")
        say(*_files(*saved) or ["Not saved. To keep it, add -o codebook.json."])
    _warn_of_csv(codebook, saved.path)


def show_separation(separation: Separation, as_json: bool) -> None:
    lines = describe_separation(separation)
    if as_json:
        say_json({"separation": to_plain(separation), "summary": lines})
        return
    say(*lines, "")
    say_table(*line_table(separation.model))
    say("", "No codebook was made: this holds path losses, and beams need scans.")


def show_evaluation(found: Findings, every: bool) -> None:
    codebook, evaluation, probe_snr_db = found.codebook, found.evaluation, found.probe_snr_db
    say(*describe_evaluation(evaluation))
    listed = evaluation.locations
    if not every:
        failed = sorted((r for r in listed if not r.success), key=lambda r: -r.gap_db)
        listed = failed[:_WORST_LISTED]
    if listed:
        say("", "Every location:" if every else "The worst failures (--all lists every location):")
        header = ("Location", "Gap", "Result", "Best beam", "Class" if codebook.classes else "")
        say_table(header, (_result_row(codebook, result) for result in listed))
    noise = "without noise" if probe_snr_db is None else f"at a probe SNR of {probe_snr_db:g} dB"
    say("", f"Ways to find a beam at these locations, {noise}:")
    say_table(*baseline_table(found.baselines, codebook.target))
    say("The even grid is the smallest that reaches the target here, or else the best there is.")
    say("", "The codebook's success when the compass is off:")
    points = found.compass[::_COMPASS_STEP_DEG]
    say_table(
        ("Error up to", *(f"{point.error_deg}°" for point in points)),
        [
            ("On average", *(percent(point.success_rate) for point in points)),
            ("At worst", *(percent(point.worst_rate) for point in points)),
        ],
    )


def evaluation_as_json(found: Findings) -> None:
    codebook, evaluation = found.codebook, found.evaluation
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
            "probe_snr_db": found.probe_snr_db,
            "baselines": [
                {
                    "name": b.name,
                    "probes": b.probes,
                    "feedback_rounds": b.feedback_rounds,
                    "success_rate": b.success_rate,
                    "gap_db": {name: b.gap_db_at(share) for name, share in _GAP_SHARES.items()},
                }
                for b in found.baselines
            ],
            "compass": to_plain(found.compass),
            "locations": [_result_json(codebook, result) for result in evaluation.locations],
        }
    )


def show_update(update: Update, saved: Saved, as_json: bool) -> None:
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
                **_files_json(*saved),
                "summary": lines,
            }
        )
    else:
        say(*lines)
        if update.moves:
            say("")
            say_table(*move_table(update))
        if saved.path:
            say("", *_files(*saved))
    _warn_of_csv(update.codebook, saved.path)


def show_outlook(outlook: Outlook, as_json: bool) -> None:
    lines = describe_outlook(outlook)
    if as_json:
        say_json({**to_plain(outlook), "summary": lines})
        return
    say(*lines, "")
    say_table(*outlook_table(outlook))


def _beam_table(codebook: Codebook) -> None:
    for name, beams in codebook.classes.items():
        say(f"Class {name}:")
        say_table(*beam_table(beams))
        say("")
    if codebook.classes:
        say("Where the class is not known:")
    say_table(*beam_table(codebook.beams))


def _result_row(codebook: Codebook, result: LocationResult) -> tuple[str, ...]:
    beams = codebook.beams_of(result.class_name)
    return (
        result.location,
        decibels(result.gap_db),
        "served" if result.success else "failed",
        "none measured" if result.beam is None else describe_beam(beams[result.beam]),
        result.class_name or "",
    )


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
