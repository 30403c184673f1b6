"""Add a campaign's validations up to a verdict on a codebook."""

from collections.abc import Sequence
from dataclasses import dataclass

from ...learning import Codebook, Verdict, verdict
from .campaign import Campaign
from .validations import Validation


@dataclass(frozen=True)
class Tally:
    """One codebook's validations, and which of them count."""

    counted: tuple[Validation, ...]
    left_out: tuple[tuple[Validation, str], ...]
    """Each with its reason, in a few words."""
    verdict: Verdict


def campaign_verdict(campaign: Campaign, codebook: Codebook) -> Verdict:
    """Does the codebook hold? Only the first result at each new location counts."""
    return tally(campaign, campaign.validations(codebook), codebook).verdict


def tallies(campaign: Campaign) -> dict[str, Tally]:
    """A tally for each codebook that was validated here, by its fingerprint."""
    groups: dict[str, list[Validation]] = {}
    for validation in campaign.validations():
        groups.setdefault(validation.codebook, []).append(validation)
    return {fingerprint: tally(campaign, group) for fingerprint, group in groups.items()}


def tally(
    campaign: Campaign, validations: Sequence[Validation], codebook: Codebook | None = None
) -> Tally:
    """Judge one codebook's validations. Without the codebook there must be at least one."""
    any_real = not all(validation.simulated for validation in validations)
    counted: dict[str, Validation] = {}
    left_out: list[tuple[Validation, str]] = []
    for validation in validations:
        reference = campaign.scan(validation.reference_scan)
        corrections = reference.corrections if reference else {}
        location = corrections.get("location", validation.location)
        reasons = {
            "simulated": validation.simulated and any_real,
            "at a location learned from": validation.learned_from
            or (codebook is not None and codebook.learned_from(location)),
            "with an excluded reference scan": corrections.get("excluded"),
            "steered with a wrong heading": "heading_deg" in corrections,
            # Were the newest to count, repeating each failure would pass any codebook.
            "at a location already validated": location in counted,
        }
        reason = next((reason for reason, applies in reasons.items() if applies), None)
        if reason:
            left_out.append((validation, reason))
        else:
            counted[location] = validation
    promise = codebook or validations[-1]
    successes = [validation.success for validation in counted.values()]
    judged = verdict(successes, promise.target, promise.confidence)
    return Tally(tuple(counted.values()), tuple(left_out), judged)
