"""The top of the report: the verdict in a sentence, and the few numbers behind it."""

from dataclasses import dataclass
from typing import Literal

from ..learning import Verdict, counted, percent
from ..learning.assess.bounds import Tally, fewest_to_show, lower_bound
from .findings import Findings
from .text.codebooks import headline

State = Literal["holds", "fails", "not-shown"]

_OUTCOMES = {
    "holds": "which meets the target of {}",
    "fails": "which misses the target of {}",
    "above": "which is consistent with the target of {} but does not yet show it",
    "below": "which is below the target of {}, though not by enough to show a failure",
}


@dataclass(frozen=True)
class Conclusion:
    state: State
    sentence: str
    basis: str
    """Where the verdict comes from."""
    estimated: bool = False

    @property
    def badge(self) -> str:
        if self.state == "holds":
            return "✓ Target expected to be met" if self.estimated else "✓ Target met"
        return "✗ Target missed" if self.state == "fails" else "Not yet shown"


@dataclass(frozen=True)
class KeyFigure:
    title: str
    value: str
    detail: str


def conclusion(findings: Findings) -> Conclusion:
    """The verdict of the strongest evidence: the rig, then new scans, then the learning itself."""
    codebook, new = findings.codebook, findings.evaluation.fresh
    rig = findings.rig.verdict if findings.rig else None
    # A validation leaves a scan behind. Were those judged afresh as a sample of fixed size, a
    # report made at a lucky moment would pass a codebook that the rig has not.
    unvalidated = new.count - (rig.count if rig else 0)
    enough = fewest_to_show(codebook.target, codebook.confidence)
    if rig and rig.count and (rig.state != "not-shown" or unvalidated < enough):
        where = "on the simulated rig" if findings.simulated_scans else "on the rig"
        sentence = _sentence(findings, rig.state, rig, "new location", f" {where}")
        return Conclusion(rig.state, sentence, f"From validation {where}")
    state = _state_of(findings, new)
    record = codebook.record
    if record is None:
        basis = "From scans that may include those it was made from"
        return Conclusion(state, _sentence(findings, state, new, "location"), basis)
    if new.count >= enough or state == "fails":
        sentence = _sentence(findings, state, new, "new location")
        return Conclusion(state, sentence, "From scans that it did not learn from")
    misses = record.refuted or record.expected.success_rate < codebook.target
    state = "holds" if record.shown else "fails" if misses else "not-shown"
    basis = "An estimate from the scans that it learned from"
    return Conclusion(state, headline(codebook), basis, estimated=True)


def key_figures(findings: Findings) -> list[KeyFigure]:
    codebook, record, new = findings.codebook, findings.codebook.record, findings.evaluation.fresh
    own, *_, exhaustive = findings.baselines
    rig = findings.rig.verdict if findings.rig else None
    average = "on average, " if codebook.classes else ""
    probes = f"{average}against {exhaustive.probes:.0f} in a full search"
    expected = KeyFigure("Expected success", "–", "no record of the learning")
    if record:
        basis = f"estimated from the {counted(record.locations, 'location')} it learned from"
        expected = KeyFigure(expected.title, percent(record.expected.success_rate), basis)
    return [
        KeyFigure("Beams to try", f"{round(own.probes, 1):g}", probes),
        expected,
        _score("On new scans" if record else "On these scans", new, "it learned from all of them"),
        _score("On the rig", rig, "no new location validated"),
    ]


def _score(title: str, score: Tally | Verdict | None, if_none: str) -> KeyFigure:
    if score is None or not score.count:
        return KeyFigure(title, "–", if_none)
    served = f"{score.successes:,} of {counted(score.count, 'location')} served"
    return KeyFigure(title, percent(score.success_rate), served)


def _state_of(findings: Findings, new: Tally) -> State:
    codebook = findings.codebook
    if lower_bound(new.count - new.successes, new.count, codebook.confidence) > 1 - codebook.target:
        return "fails"
    return "holds" if findings.evaluation.shown else "not-shown"


def _sentence(
    findings: Findings, state: State, score: Tally | Verdict, noun: str, where: str = ""
) -> str:
    codebook = findings.codebook
    side = "above" if score.success_rate >= codebook.target else "below"
    outcome = _OUTCOMES[side if state == "not-shown" else state].format(percent(codebook.target))
    sizes = sorted(len(beams) for beams in codebook.classes.values() or [codebook.beams])
    size = (f"{sizes[0]} to " if sizes[0] < sizes[-1] else "") + counted(sizes[-1], "beam")
    return (
        f"With {size}, this codebook served {score.successes:,} of {counted(score.count, noun)} "
        f"({percent(score.success_rate)}) within {codebook.gamma_db:g} dB{where}, {outcome}."
    )
