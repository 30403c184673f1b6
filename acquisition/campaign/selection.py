"""Which of a campaign's scans count."""

from collections.abc import Sequence

from ...learning import InputError
from ...learning.model.survey import Reference, RotatingEnd
from .scan import Scan
from .settings import describe_frame

_SAME_FREQUENCY_HZ = 1e6  # Wider than a source drifts, and narrower than any coherence bandwidth.


def in_use(scans: Sequence[Scan]) -> list[Scan]:
    """The newest complete, not excluded scan of each location and frequency, oldest first."""
    kept: list[Scan] = []
    newer: dict[str, list[float | None]] = {}
    for scan in reversed(scans):
        if scan.status != "complete" or scan.excluded or scan.pattern is None:
            continue
        frequencies = newer.setdefault(scan.location, [])
        if not any(_same(scan.details.frequency_hz, other) for other in frequencies):
            frequencies.append(scan.details.frequency_hz)
            kept.append(scan)
    return kept[::-1]


def find(scans: Sequence[Scan], name: str) -> list[Scan]:
    """The scans at a location, oldest first; or else the one whose id is or ends with `name`."""
    found = [scan for scan in scans if scan.location == name.strip()] or [
        scan for scan in scans if name in (scan.id, scan.short_id, scan.path.name)
    ]
    if not found:
        raise InputError(
            f"No scan has the location or id {name!r}. See ‹Campaign.scans()› for a list."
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


def _same(first_hz: float | None, second_hz: float | None) -> bool:
    return first_hz is None or second_hz is None or abs(first_hz - second_hz) < _SAME_FREQUENCY_HZ
