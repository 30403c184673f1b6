"""What a campaign holds at one moment."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from ...learning import Assessment, InputError
from .campaign import Campaign
from .scan import Scan
from .selection import in_use
from .store.files import StorageError
from .verdicts import assessments


@dataclass(frozen=True)
class Overview:
    """A campaign as it stood at one moment."""

    campaign: Campaign
    scans: Sequence[Scan]
    used: Sequence[Scan]
    """The scans that learning uses."""
    assessments: Mapping[str, Assessment]
    """For each codebook that was validated here, by its fingerprint."""


def overview_of(campaign: Campaign, progress: Callable[[float], None] | None = None) -> Overview:
    scans = campaign.scans(progress)
    try:
        campaign.survey()
    except InputError as error:
        campaign.warn(str(error), log=False)
    return Overview(campaign, scans, in_use(scans), assessments(campaign))


def check_samples(campaign: Campaign, progress: Callable[[float], None]) -> None:
    """Read every sample and warn of damage, since listing a scan reads only its summary."""
    scans = campaign.scans()
    for done, scan in enumerate(scans, 1):
        try:
            for _ in campaign.blocks(scan):
                progress(done / len(scans))
        except StorageError as error:
            campaign.warn(str(error))
