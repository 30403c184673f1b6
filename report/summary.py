"""The top of every result, as plain data: the verdict, its key figures, warnings and next step."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, NamedTuple

from ..acquisition.campaign import Place
from ..acquisition.campaign.details import ScanDetails
from ..acquisition.campaign.setups import mixed_setups
from ..acquisition.campaign.walking import open_spots, unfinished_walks
from ..learning import Assessment, Basis, State, counted, percent
from .data import Data, describe_origin
from .findings import Findings
from .text import verdicts
from .text.campaigns import describe_cautions
from .text.codebooks import describe_obstacles, describe_size
from .text.plans import progress_of

Tone = Literal["good", "", "warning", "bad"]

_TITLES: dict[Basis, tuple[str, str]] = {
    "estimate": ("Estimate", "no cross-validation"),
    "test": ("Test scans", "none scored yet"),
    "rig": ("On the rig", "none validated yet"),
}
_MOST_FILE_WARNINGS = 5


class Tile(NamedTuple):
    """One key figure."""

    title: str
    value: str
    detail: str


@dataclass(frozen=True)
class Summary:
    state: State
    verdict: str
    """The headline's first words, such as 'Confirmed'."""
    tone: Tone
    """Only a confirmed target is good: an estimate is not."""
    headline: str
    tiles: list[Tile]
    grounds: list[str]
    warnings: list[str]
    next_step: str

    @property
    def body(self) -> str:
        """The headline without the verdict, for a front that shows that as a title."""
        return self.headline.removeprefix(f"{self.verdict}. ")

    @property
    def lines(self) -> list[str]:
        return [self.headline, *self.grounds, *self.warnings, self.next_step]


def summarise(findings: Findings) -> Summary:
    assessment, record = findings.assessment, findings.codebook.record
    warnings = [*verdicts.describe_doubts(assessment), *data_warnings(findings.data)]
    if record and assessment.basis != "rig" and assessment.state != "holds":
        warnings[:0] = describe_obstacles(record)
    if assessment.basis == "test" and (campaign := findings.data.campaign) and open_spots(campaign):
        warnings.append(
            "A planned validation is not complete. Its scans so far cover only a part of its area."
        )
    if findings.codebook.simulated and not findings.data.simulated:
        warnings.append("The codebook was learned from scans of simulated instruments.")
    if not findings.codebook.radio and any(p.beam_readings for p in findings.data.survey.patterns):
        warnings.append(
            "A radio made these scans with its own beams, but the codebook holds flat sectors. "
            "To get its beam numbers, learn with ‹radio=scans›."
        )
    return Summary(
        state=assessment.state,
        verdict=verdicts.verdict_name(assessment),
        tone=tone_of(assessment),
        headline=verdicts.headline(assessment),
        tiles=[_size_tile(assessment), *(_tile(assessment, basis) for basis in _TITLES)],
        grounds=list(verdicts.describe_grounds(assessment)),
        warnings=warnings,
        next_step=verdicts.next_step(assessment),
    )


def progress_on_rig(assessment: Assessment) -> tuple[float, str]:
    """The share of the way to a verdict on the rig, if all further locations pass, and in words."""
    rig = assessment.rig
    if assessment.plan:
        done, count = progress_of(assessment.plan)
        return done / max(count, 1), f"{done:,} of {counted(count, 'planned spot')}"
    if rig.state != "not-shown":
        return 1.0, f"{counted(rig.count, 'test location')}: enough for a verdict"
    needed = rig.count + rig.fewest_more
    return rig.count / needed, f"{rig.count:,} of at least {counted(needed, 'test location')}"


def data_warnings(data: Data) -> Iterator[str]:
    """What is doubtful about the scans themselves, whatever the codebook."""
    patterns = data.survey.patterns
    if data.campaign:
        found = data.campaign.warnings
        yield from found[:_MOST_FILE_WARNINGS]
        if rest := len(found[_MOST_FILE_WARNINGS:]):
            yield f"For {counted(rest, 'more warning')}, see ‹Campaign.scans()›."
        yield from describe_cautions(data.used)
        for walk, (done, count) in unfinished_walks(data.campaign).items():
            yield (
                f"Walk {walk} is not complete: {done:,} of {count:,} spots have a scan. The result "
                "does not speak for the rest of its area."
            )
    elif len({(p.frequency_hz, p.relative) for p in patterns}) > 1:
        yield from mixed_setups(
            [ScanDetails(Place(p.location), p.frequency_hz, relative=p.relative) for p in patterns]
        )
    yield from describe_origin(data.used, data.simulated)


def tone_of(assessment: Assessment) -> Tone:
    if assessment.state == "fails":
        return "bad"
    if assessment.many_flat or assessment.changed_at is not None or assessment.ground is None:
        return "warning" if assessment.ground or assessment.not_scored else ""
    return "good" if assessment.state == "holds" and assessment.basis != "estimate" else ""


def _size_tile(assessment: Assessment) -> Tile:
    sector = verdicts.describe_sector(assessment.sector)
    return Tile("Beams", describe_size(assessment.codebook), f"over {sector}")


def _tile(assessment: Assessment, basis: Basis) -> Tile:
    title, if_none = _TITLES[basis]
    title = "Rig, emulated" if basis == "rig" and assessment.codebook.radio else title
    if (ground := assessment.grounds.get(basis)) is None:
        return Tile(title, "–", if_none)
    score, unscored = ground.score, sum(ground.not_scored.values())
    detail = f"of {counted(score.count, 'location')}{f', {unscored:,} not scored' * bool(unscored)}"
    return Tile(title, percent(score.success_rate), detail)
