"""Which of a campaign's scans count."""

from collections.abc import Sequence

from ...learning import InputError, Survey, place_of
from ...learning.model.sector import SLACK_DEG
from ...learning.model.survey import Reference, RotatingEnd
from .scan import Scan
from .settings import describe_frame

_SAME_FREQUENCY_HZ = 1e6  # Wider than a source drifts, and narrower than any coherence bandwidth.


def in_use(scans: Sequence[Scan]) -> list[Scan]:
    """The newest scan of each location and frequency, unless an earlier one is better."""
    return _sorted_out(scans)[0]


def survey_of(scans: Sequence[Scan], rotating_end: RotatingEnd, reference: Reference) -> Survey:
    used, replaced = (tuple(s.pattern for s in part if s.pattern) for part in _sorted_out(scans))
    return Survey(used, rotating_end, reference, earlier=replaced)


def why_unused(scans: Sequence[Scan]) -> dict[Scan, str]:
    """A few words for each scan that is neither learned from nor scored."""
    used, replaced = map(set, _sorted_out(scans))
    reasons = {}
    for scan in scans:
        if scan.excluded or scan.status != "complete":
            reasons[scan] = "excluded" if scan.excluded else scan.status
        elif scan.quality.unusable:
            reasons[scan] = scan.quality.unusable
        elif scan not in used:
            reasons[scan] = (
                "replaced by a newer scan" if scan in replaced else "worse than an earlier scan"
            )
    return reasons


def worse_rescans(scans: Sequence[Scan]) -> dict[Scan, Scan]:
    """Each complete rescan that is worse than an earlier scan, with the one that stays in use."""
    used: dict[str, list[Scan]] = {}
    for scan in in_use(scans):
        used.setdefault(place_of(scan.location), []).append(scan)
    return {
        new: old
        for new in scans
        for old in used.get(place_of(new.location), ())
        if new.status == "complete" and not new.excluded and new.id > old.id and _rivals(old, new)
    }


def _sorted_out(scans: Sequence[Scan]) -> tuple[list[Scan], list[Scan]]:
    """The scans in use, and the usable ones that they replaced. Both oldest first."""
    held: dict[str, list[Scan]] = {}
    replaced: set[Scan] = set()
    for scan in scans:
        if scan.status != "complete" or scan.excluded or scan.pattern is None:
            continue
        here = held.setdefault(place_of(scan.location), [])
        rivals = [old for old in here if _rivals(old, scan)]
        if not any(_is_better(old, scan) for old in rivals):
            here[:] = [*(old for old in here if old not in rivals), scan]
            replaced.update(old for old in rivals if not old.quality.unusable)
    used = {scan for here in held.values() for scan in here}
    return [scan for scan in scans if scan in used], [scan for scan in scans if scan in replaced]


def _is_better(old: Scan, new: Scan) -> bool:
    if bool(old.quality.unusable) != bool(new.quality.unusable):
        return not old.quality.unusable
    # An imported file may leave out the directions in which nothing was heard.
    from_rig = not (old.details.source or new.details.source)
    wider_deg = old.pattern.span_deg - new.pattern.span_deg if old.pattern and new.pattern else 0
    if from_rig and abs(wider_deg) > SLACK_DEG:
        return wider_deg > 0
    return old.quality.good and not new.quality.good


def find(scans: Sequence[Scan], name: str) -> list[Scan]:
    """The scans at a location, oldest first; or else the one whose id is or ends with `name`."""
    found = [scan for scan in scans if place_of(scan.location) == place_of(name)] or [
        scan for scan in scans if name in (scan.id, scan.short_id, scan.path.name)
    ]
    if not found:
        raise InputError(
            f"No scan has the location or id {name!r}. ‹Campaign.scans()› lists them all."
        )
    return found


def check_alike(scans: Sequence[Scan], frame: tuple[RotatingEnd, Reference]) -> None:
    """Refuse scans that cannot be learned from together, as copying files can bring about."""
    simulated = [scan for scan in scans if scan.details.simulated]
    if 0 < len(simulated) < len(scans):
        raise InputError(
            f"The campaign mixes {len(simulated)} simulated scans, such as "
            f"{simulated[0].path.name}, with {len(scans) - len(simulated)} real ones. "
            "Move one kind out of its scans folder, or exclude them."
        )
    others = [scan for scan in scans if (scan.rotating_end, scan.reference) != frame]
    if others:
        first = others[0]
        raise InputError(
            f"In this campaign {describe_frame(*frame)}, but in {len(others)} of its scans, such "
            f"as {first.path.name}, {describe_frame(first.rotating_end, first.reference)}. Move "
            "those out or exclude them. If they were only labelled wrongly, run "
            "‹Campaign.configure()› with ‹relabel›."
        )


def _rivals(first: Scan, second: Scan) -> bool:
    first_hz, second_hz = first.details.frequency_hz, second.details.frequency_hz
    return first_hz is None or second_hz is None or abs(first_hz - second_hz) < _SAME_FREQUENCY_HZ
