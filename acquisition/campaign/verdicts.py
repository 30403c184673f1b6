"""Hand a campaign's scans and validations to `learning.assess`, which decides what they show."""

from dataclasses import replace

from ...learning import (
    Assessment,
    Beam,
    Codebook,
    InputError,
    RigResult,
    Role,
    Survey,
    Verdict,
    assess,
)
from ...learning.assess.assessment import assess_rig
from .campaign import Campaign
from .planned import at_spots, plans_of
from .scan import Scan
from .store.codebook_files import stored_codebooks
from .validations import Validation


def campaign_verdict(campaign: Campaign, codebook: Codebook) -> Verdict:
    """What the validations show. Only the first scored result at each test location counts."""
    return assess_in(campaign, codebook).rig


def assess_in(campaign: Campaign, codebook: Codebook, gamma_db: float | None = None) -> Assessment:
    """A codebook judged by all of a campaign that it can be tried on."""
    codebook = with_record(campaign, codebook)
    rig = rig_results(campaign, codebook)
    return assess(
        codebook, survey_for(campaign, codebook), rig, gamma_db, plans_of(campaign, codebook)
    )


def assessments(campaign: Campaign) -> dict[str, Assessment]:
    """For each codebook that was validated here or has a plan, by its fingerprint."""
    newest = {validation.codebook: validation for validation in campaign.validations()}
    stored = {book.fingerprint: book for book in stored_codebooks(campaign.codebooks_folder)}
    found = {}
    planned = [plan.codebook for plan in campaign._plans.read() if plan.codebook in stored]
    for fingerprint in dict.fromkeys([*newest, *planned]):
        codebook = stored.get(fingerprint) or _stand_in(newest[fingerprint])
        rig = _results(campaign, codebook, fingerprint)
        # Without the codebook's file, any of the scans may be one that it learned from.
        judge = assess if fingerprint in stored else assess_rig
        plans = plans_of(campaign, codebook, fingerprint)
        found[fingerprint] = judge(codebook, survey_for(campaign, codebook), rig, plans=plans)
    return found


def with_record(campaign: Campaign, codebook: Codebook) -> Codebook:
    """Beams from a CSV file get back the record of their learning, if the campaign holds it."""
    twins = [] if codebook.record else _twins(campaign, codebook.fingerprint)
    return replace(codebook, record=twins[-1].record) if twins else codebook


def rig_results(campaign: Campaign, codebook: Codebook) -> list[RigResult]:
    """One for each of `campaign.validations(codebook)`, with the corrections made since."""
    return _results(campaign, codebook, codebook.fingerprint)


def survey_for(campaign: Campaign, codebook: Codebook) -> Survey:
    """The campaign's survey without the scans on which the codebook cannot be tried."""
    scans = campaign.scans()
    real = any(not scan.details.simulated and not scan.excluded for scan in scans)
    fitting = [
        scan
        for scan in scans
        if _fits(scan, campaign, codebook) and not (real and scan.details.simulated)
    ]
    try:
        codebook.check_matches(campaign.rotating_end, campaign.reference)
    except InputError:  # The campaign was relabelled after the validations.
        return Survey(())
    return campaign._survey_of(fitting)


def _results(campaign: Campaign, codebook: Codebook, fingerprint: str) -> list[RigResult]:
    validations = [item for item in campaign.validations() if item.codebook == fingerprint]
    if not validations:
        return []
    scans = {scan.id: scan for scan in campaign.scans()}
    twins = _twins(campaign, fingerprint)
    results = []
    for validation in validations:
        scan = scans.get(validation.reference_scan)
        location = scan.location if scan else validation.location
        learned = validation.learned_from or any(twin.learned_from(location) for twin in twins)
        void = validation.not_scored or (scan and _void(scan, campaign, codebook))
        reference = scan.pattern if scan and _fits(scan, campaign, codebook) else None
        marks = validation.simulated, void, validation.out_of_view
        results.append(RigResult(location, validation.success, reference, learned, *marks))
    return at_spots(campaign, zip(validations, results, strict=True), list(scans.values()))


def _twins(campaign: Campaign, fingerprint: str) -> list[Codebook]:
    """The same beams may come typed in, or be learned again from more scans: one codebook."""
    return [b for b in stored_codebooks(campaign.codebooks_folder) if b.fingerprint == fingerprint]


def _void(reference: Scan, campaign: Campaign, codebook: Codebook) -> Role | None:
    if reference.excluded:
        return "excluded"
    steered_by = ("heading_deg", "bearing_deg") if codebook.uses_bearings else ("heading_deg",)
    misled = any(name in reference.corrections for name in steered_by)
    return "wrong-heading" if misled or not _fits(reference, campaign, codebook) else None


def _fits(scan: Scan, campaign: Campaign, codebook: Codebook) -> bool:
    """Whether the scan's azimuths can be put into the codebook's frame."""
    try:
        codebook.check_matches(scan.rotating_end, scan.reference)
        if scan.pattern:
            codebook.zero_deg(scan.pattern, scan.reference)
    except InputError:
        return False
    return (scan.rotating_end, scan.reference) == (campaign.rotating_end, campaign.reference)


def _stand_in(validation: Validation) -> Codebook:
    """The first release kept no copy of a codebook from outside the campaign."""
    promise = (validation.gamma_db, validation.target, validation.confidence)
    return Codebook(tuple(Beam(b.direction_deg, b.width_deg) for b in validation.beams), *promise)
