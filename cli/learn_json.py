"""What the learning commands print with --json. Scripts rely on these keys."""

from typing import Any

from .. import report
from ..learning import BeamCheck, LocationResult, Outlook, Separation, Tally, Update, to_plain
from ..report import Data, Findings
from ..workflows import Saved

Json = dict[str, Any]

_GAP_SHARES = {"median": 0.5, "90%": 0.9, "95%": 0.95, "worst": 1.0}


def learned(found: Findings, saved: Saved) -> Json:
    return {**_codebook(found), **_files(saved), **_summary(found)}


def separation(found: Separation) -> Json:
    return {"separation": to_plain(found), "summary": report.describe_separation(found)}


def evaluation(found: Findings) -> Json:
    scored, assessment = found.evaluation, found.assessment
    return {
        **_tally(scored.total),
        "fresh": _tally(scored.fresh),
        "shown": assessment.state == "holds" and assessment.basis != "estimate",
        "gamma_db": scored.gamma_db,
        "target": scored.target,
        "confidence": scored.confidence,
        "simulated": scored.simulated,
        **_summary(found),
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
        "locations": [_result(result) for result in scored.locations],
    }


def update(done: Update, found: Findings, saved: Saved) -> Json:
    return {
        "changed": done.changed,
        "changed_at": done.changed_at,
        "relearned": done.relearned,
        "unseen": done.test and _tally(done.test.total),
        "left_out": done.left_out,
        "moves": [
            {"class": move.class_name, "old": to_plain(move.old), "new": to_plain(move.new)}
            for move in done.moves
        ],
        "codebook": _codebook(found),
        **_files(saved),
        **_summary(found, *report.describe_update(done)),
    }


def outlook(found: Outlook, data: Data) -> Json:
    lines = [*report.describe_outlook(found), *report.data_warnings(data)]
    plain = to_plain(found)
    plain["settings"].pop("radio", None)
    return {**plain, "summary": lines}


def beam_check(found: BeamCheck) -> Json:
    keys = ("outcome", "beam", "error_db", "other_beam", "simulated")
    return {key: getattr(found, key) for key in keys} | {
        "summary": report.describe_beam_check(found)
    }


def _summary(found: Findings, *first: str) -> Json:
    return {
        "assessment": report.assessment_to_dict(found.assessment),
        "summary": [
            *first,
            *report.summarise(found).lines,
            *report.describe_codebook(found.codebook),
        ],
    }


def _files(saved: Saved) -> Json:
    return {
        "saved_as": saved.path and str(saved.path),
        "old_kept_as": saved.kept and str(saved.kept),
    }


def _tally(tally: Tally) -> Json:
    return {"success_rate": tally.success_rate, **to_plain(tally)}


def _codebook(found: Findings) -> Json:
    """The codebook's file, with the figures that scripts ask for most brought to the top."""
    if (record := found.codebook.record) is None:
        return found.codebook.to_dict()
    return {
        **found.codebook.to_dict(),
        "success_rate": record.expected.success_rate,
        "lower_bound": record.expected.lower_bound,
        "shown": found.assessment.state == "holds",
        "ceiling": record.overall.ceiling,
        "holdout": record.holdout and _tally(record.holdout),
    }


def _result(result: LocationResult) -> Json:
    beam = result.chosen
    view = {"facing_loss_db": result.facing_loss_db, "out_of_view": result.out_of_view}
    return {
        "location": result.location,
        "gap_db": result.gap_db,
        "beam": result.beam,
        "class": result.class_name,
        "direction_deg": beam and beam.direction_deg,
        "width_deg": beam and beam.width_deg,
        "success": result.success,
        "learned_from": result.learned_from,
        **(view if result.facing_loss_db is not None else {}),
    }
