"""What a campaign, or a user's file of scans, holds."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from ..acquisition.campaign import Campaign, Scan, in_use
from ..acquisition.exchange import read_survey
from ..learning import InputError, Survey


@dataclass(frozen=True)
class Data:
    name: str
    survey: Survey
    campaign: Campaign | None = None
    """None for a file."""
    used: Sequence[Scan] = ()
    """The campaign's scans behind the survey."""

    @property
    def simulated(self) -> bool:
        return any(pattern.simulated for pattern in self.survey.patterns)


def read_data(source: Path | Campaign) -> Data:
    """A folder is opened quietly: its warnings are shown with the result."""
    if isinstance(source, Path) and not source.is_dir():
        return Data(source.name, read_survey(source))
    campaign = Campaign.open(source, lambda _: None) if isinstance(source, Path) else source
    survey = campaign.survey()
    if campaign is not source and campaign.warnings and not (survey.patterns or survey.path_losses):
        raise InputError(f"{source} has no scan to use. {campaign.warnings[0]}")
    return Data(campaign.name, survey, campaign, in_use(campaign.scans()))


def describe_origin(scans: Sequence[Scan], simulated: bool = False) -> list[str]:
    """Nothing for scans from a real rig."""
    if any(scan.details.settings.get("rig_file", {}).get("played_back") for scan in scans):
        return ["These are patterns from a file, played back through simulated instruments."]
    if simulated or any(scan.details.simulated for scan in scans):
        return ["These scans come from simulated instruments, not from a real rig."]
    return []
