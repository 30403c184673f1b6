"""What is said of a radio's codebook, and of a check of one of its beams."""

from collections.abc import Iterator

from ...learning import OUT_OF_VIEW_DB, BeamCheck, Codebook, Radio, counted
from ...learning.model.record import Prediction

MORE_VIEW = "To see the other locations, turn the radio, add a panel, or steer further."
_WORTH_TURNING_DB, _WORTH_TURNING_SHARE = 1.0, 0.01
_NOTABLE_MARGIN = 1.1
_UNLIKE_THE_HORN = 1.3


def describe_radio(codebook: Codebook) -> Iterator[str]:
    """Whose beams these are, and how their gaps are found."""
    if (radio := codebook.radio) is None:
        return
    if radio.horn_width_deg is None:
        yield (
            f"These are {len(codebook.beams)} of the radio's own {len(radio.table.own)} beams. "
            "Each gap is measured, against the best of them. Keep the radio facing as it did: its "
            "own scans cannot show what lies outside its view."
        )
        return
    panels = counted(len(radio.panels), "panel")
    yield (
        f"These are beams of a radio with {panels}, facing {_facings(radio, 0)}. Each gap is "
        "against the best beam of that radio."
    )
    yield (
        f"Gains are predicted from the scans of a {radio.horn_width_deg:g}° horn. They are not "
        "measured with the radio."
    )
    record = codebook.record
    if record and record.prediction and not _is_better_turned(record.prediction, record.locations):
        loss_db = record.prediction.view.median_loss_db
        yield f"The median loss by facing is {loss_db:.1f} dB. No other facing is clearly better."
    if radio.resolved and radio.margin > _NOTABLE_MARGIN:
        yield (
            f"The scans blur beams as narrow as {radio.beam_width_deg:.1f}°. As a margin, each "
            f"predicted gap is raised by {radio.margin - 1:.0%}."
        )


def describe_panels(radio: Radio) -> str:
    return (
        f"{counted(len(radio.panels), 'panel')}, facing {_facings(radio, 0)}, with "
        f"{counted(len(radio.searched_beams), 'beam')}. The narrower ones are "
        f"{radio.beam_width_deg:.1f}° wide."
    )


def radio_warnings(codebook: Codebook) -> Iterator[str]:
    radio, record = codebook.radio, codebook.record
    if not (radio and radio.horn_width_deg and record and (found := record.prediction)):
        return
    if _is_better_turned(found, record.locations):
        yield _facing_advice(radio, found)
    lobe_deg, horn_deg = found.lobe_width_deg, radio.horn_width_deg
    if radio.resolved and lobe_deg > _UNLIKE_THE_HORN * horn_deg + 1:
        yield (
            f"The horn's HPBW is given as {horn_deg:g}°, but the scans' narrowest lobes are "
            f"{lobe_deg:g}° wide. If the horn is that wide, success is overestimated."
        )


def describe_unresolved(radio: Radio) -> str:
    horn_deg = radio.horn_width_deg or 0
    too_wide = horn_deg > radio.widest_horn_deg
    blur = f"a horn of {horn_deg:g}°" if too_wide else f"steps of {radio.step_deg}°"
    return (
        f"No claim is made: {blur} cannot resolve beams of {radio.beam_width_deg:.1f}°, so the "
        "prediction is too hopeful."
    )


def sharper_scans(radio: Radio) -> str:
    horn_deg, step_deg = int(10 * radio.widest_horn_deg) / 10, int(radio.widest_step_deg)
    return (
        f"Scan with a horn of at most {min(horn_deg, radio.horn_width_deg or 0):g}°, in steps of "
        f"at most {step_deg}°. Or scan with the radio itself."
    )


def describe_out_of_view(count: int) -> str:
    return (
        f"Out of the radio's view, and so failed: {counted(count, 'location')} "
        f"(over {OUT_OF_VIEW_DB:g} dB lost by the way it faces)."
    )


def _is_better_turned(found: Prediction, locations: int) -> bool:
    now, best = found.view, found.best_view
    fewer, gain_db = now.out_of_view - best.out_of_view, now.median_loss_db - best.median_loss_db
    return fewer > _WORTH_TURNING_SHARE * locations or (fewer >= 0 and gain_db >= _WORTH_TURNING_DB)


def _facing_advice(radio: Radio, found: Prediction) -> str:
    now, best = found.view, found.best_view
    return (
        f"A better facing is {_facings(radio, best.turn_deg)}. Locations out of view then go from "
        f"{now.out_of_view:,} to {best.out_of_view:,}, and the median loss by facing from "
        f"{now.median_loss_db:.1f} to {best.median_loss_db:.1f} dB. To use it, turn the radio, "
        "change facing_deg, and learn again."
    )


def _facings(radio: Radio, turn_deg: float) -> str:
    return ", ".join(f"{(panel.facing_deg + turn_deg) % 360:g}°" for panel in radio.panels)


def describe_beam_check(check: BeamCheck) -> list[str]:
    """The result, the figures, then the next step."""
    beam, other = f"beam {check.beam}", f"beam {check.other_beam}"
    result, step = {
        "matches": (
            f"Matches. The radio forms {beam} as predicted, on the correct side.",
            "Check one beam on each other panel too.",
        ),
        "symmetric": (
            f"Not decided. The scan fits {beam}, but also its mirror image.",
            f"Check {other}, which shows the side."
            if check.other_beam
            else "No beam of this panel shows the side, so a mirrored table would do as well.",
        ),
        "like-neighbour": (
            f"Not decided. The scan fits {beam}, but also a beam next to it in the table.",
            f"Check {other}, which shows whether the table is off by one row.",
        ),
        "mirrored": (
            f"Mirrored. The radio forms {beam} on the wrong side.",
            "Check that the panel is upright and that the platform's angles grow clockwise. Then "
            "export again, with ‹mirror› changed. For stock beams, change anticlockwise in the "
            "radio file, and learn again.",
        ),
        "other-beam": (
            f"Wrong beam. The radio forms {other}, not {beam}.",
            "Check the order of the table, and whether the radio counts from 0 or from 1.",
        ),
        "differs": (
            f"Does not match. The radio does not form {beam}.",
            "Check ‹source_deg›, the order of the elements, the radio's calibration and the radio "
            "file. Strong reflections also spoil this scan.",
        ),
    }[check.outcome]
    measured_deg, predicted_deg = check.peaks_deg
    figures = (
        f"The {'simulated ' * check.simulated}scan peaks at {measured_deg:+g}° from the panel's "
        f"facing, and the prediction at {predicted_deg:+g}°. They differ by {check.error_db:.1f} "
        "dB rms."
    )
    return [result, figures, step]
