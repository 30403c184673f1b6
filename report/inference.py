"""What is drawn and said only of inference: its aim, and its probes against other methods'."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..learning import BINS, Beam, Floats, LocationResult, Pattern, counted, percent
from ..learning.assess.probe_curves import Method
from ..learning.model.beams import apart_deg
from .chart_data import Curve, Role, SuccessChart
from .findings import Findings
from .text.codebooks import describe_size
from .text.tables import TextTable

_METHODS: dict[Method, tuple[str, Role]] = {
    "infer": ("Infer (1)", "own"),
    "even probes": ("Infer, even probes (1)", "class"),
    "cover": ("Cover (1)", "third-rival"),
    "even grid": ("Even grid (1)", "rival"),
    "hierarchical": ("Hierarchical (1–5)", "second-rival"),
}


class AimChart(NamedTuple):
    """Each location as (its true peak, the beam used there), in the codebook's frame."""

    span_deg: tuple[float, float]
    """Of both axes."""
    passed: Floats
    failed: Floats
    """Shape (scans, 2)."""
    caption: str
    x_label: str = "True peak (°)"
    y_label: str = "Inferred beam (°)"


def aim_chart(findings: Findings) -> AimChart | None:
    """On the locations of the comparison. None unless the codebook infers."""
    codebook, reference = findings.codebook, findings.survey.reference
    if not codebook.infers:
        return None
    compared, scored = set(findings.compared.patterns), findings.worst_first
    aims = [
        (pattern.peak_azimuth_deg - codebook.zero_deg(pattern, reference), beam.direction_deg, ok)
        for pattern, beam, ok in ((pattern, r.chosen, r.success) for pattern, r in scored)
        if beam and pattern in compared
    ]
    if not aims:
        return None
    angles_deg, passed = np.array(aims)[:, :2] % BINS, np.array(aims)[:, 2] > 0
    # A site that lies across 0° is drawn from −180° to 180°.
    signed_deg = apart_deg(angles_deg, 0)
    if np.ptp(signed_deg) < np.ptp(angles_deg) - BINS / 4:
        angles_deg = signed_deg
    seen = "test scan" if findings.evaluation.fresh.count else "training scan"
    return AimChart(
        (float(angles_deg.min() - 5), float(angles_deg.max() + 5)),
        angles_deg[passed],
        angles_deg[~passed],
        f"{counted(len(aims), seen)}: a dot passes, a cross fails. On the line, the beam points at "
        "the peak.",
    )


def beams_at(
    findings: Findings, pattern: Pattern, result: LocationResult
) -> tuple[tuple[Beam, ...], int | None]:
    """The beams to draw on a scan, and which one is used. An inferred beam follows its probes."""
    codebook, reference = findings.codebook, findings.survey.reference
    name, beams = codebook.beams_for(pattern, reference)
    if not (codebook.inference_of(name) and result.chosen):
        return beams, result.beam
    return (*beams, result.chosen.turned(codebook.zero_deg(pattern, reference))), len(beams)


def probes_chart(findings: Findings) -> SuccessChart | None:
    """Takes seconds, since every point is learned."""
    if (found := findings.probe_curves) is None:
        return None
    curves = [Curve(*_METHODS[name], list(rates.items())) for name, rates in found.success.items()]
    largest, target = max(curve.points[-1][0] for curve in curves) + 1, findings.codebook.target
    curves.append(Curve("Target", "target", [(0, target), (largest, target)]))
    return SuccessChart("Probes (the legend gives the feedback rounds)", "Success", largest, curves)


def describe_probes_chart(findings: Findings) -> str:
    if (found := findings.probe_curves) is None:
        return ""
    classes = " They use no classes." * bool(findings.codebook.classes)
    return (
        f"All methods are learned again on {counted(found.learned_on, 'location')}, and scored on "
        f"{found.scored_on:,} others.{classes} Every probe has {found.probe_noise_db:g} dB rms of "
        "noise. Hierarchical search needs a feedback round for every two probes."
    )


def method_table(results: Sequence[Findings]) -> TextTable:
    """Learned codebooks side by side, on the same scans."""
    rows = []
    for findings in results:
        codebook, tests = findings.codebook, findings.evaluation.fresh
        assert codebook.record is not None
        method = codebook.record.settings.method
        rows.append(
            (
                method + " (a plain list)" * (method == "infer" and not codebook.infers),
                f"{codebook.gamma_db:g} dB",
                describe_size(codebook),
                f"{codebook.probe_noise_db:g} dB",
                percent(codebook.record.expected.success_rate),
                f"{percent(tests.success_rate)} of {tests.count:,}" if tests.count else "–",
            )
        )
    return TextTable(("Method", "γ", "Probes", "Probe noise", "Estimate", "Test scans"), rows)
