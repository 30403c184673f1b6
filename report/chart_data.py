"""Charts of success as plain data, which the window and the page each draw in their own way."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Literal, NamedTuple

import numpy as np

from ..learning import Beam, Codebook, Floats, Outlook, Radio, verdict
from .findings import Findings

_MOST_STEPS = 30
OUTLINE_DEPTH_DB = 20

Role = Literal[
    "own", "bound", "rival", "second-rival", "third-rival", "class", "second-class", "target"
]


class Curve(NamedTuple):
    label: str
    role: Role
    points: list[tuple[float, float]]
    """Each as (x, share of the locations)."""


class SuccessChart(NamedTuple):
    x_label: str
    y_label: str
    largest_x: float
    curves: list[Curve]


def gaps_chart(findings: Findings) -> SuccessChart:
    """The share of the locations within each gap. The exhaustive search has no gap to draw."""
    codebook, gamma_db = findings.codebook, findings.evaluation.gamma_db
    own, grid, *hierarchical, _ = findings.baselines
    edges_db = np.linspace(0, 2 * gamma_db, 201)

    def curve(label: str, role: Role, gaps_db: Floats, weights: Floats = own.weights) -> Curve:
        shares = (weights @ (gaps_db <= edge_db + 1e-9) / weights.sum() for edge_db in edges_db)
        return _curve(label, role, zip(edges_db, shares, strict=True) if weights.any() else ())

    curves = [
        curve("Codebook", "own", own.gaps_db),
        curve("Even grid", "rival", grid.gaps_db),
        *(curve("Hierarchical", "second-rival", rival.gaps_db) for rival in hierarchical),
    ]
    if codebook.needs_isotropic_power:
        classes = np.array([codebook.class_of(pattern) for pattern in findings.compared.patterns])
        curves.append(curve("LoS", "class", own.gaps_db, own.weights * (classes == "los")))
        curves.append(curve("NLoS", "second-class", own.gaps_db, own.weights * (classes == "nlos")))
    curves.append(_corner(gamma_db, codebook.target))
    return SuccessChart("Gap (dB)", "Locations within it", 2 * gamma_db, _drawn(curves))


def size_chart(findings: Findings, class_name: str | None = None) -> SuccessChart:
    codebook, record = findings.codebook, findings.codebook.record
    size = len(codebook.beams_of(class_name))
    finding = record and (record.classes.get(class_name) if class_name else record.overall)
    learned, grid = (finding.curve, finding.grid_curve) if finding else ((), ())
    curves = [
        _curve("Its best beams", "own", enumerate(() if class_name else findings.subset_rates, 1)),
        _curve("Learned", "own", ((point.size, point.success_rate) for point in learned)),
        _curve("Lower bound", "bound", ((point.size, point.lower_bound) for point in learned)),
        _curve("Even grid", "rival", ((point.size, point.success_rate) for point in grid)),
        _corner(size, codebook.target),
    ]
    largest = max(x for curve in curves for x, _ in curve.points)
    return SuccessChart("Beams", "Success", min(largest + 1, 2 * size + 6), _drawn(curves))


def compass_chart(findings: Findings) -> SuccessChart:
    points = findings.compass
    curves = [
        _curve("Random errors", "own", ((p.error_deg, p.success_rate) for p in points)),
        _curve("Same worst error", "rival", ((p.error_deg, p.worst_rate) for p in points)),
        _curve("Target", "target", ((p.error_deg, findings.codebook.target) for p in points)),
    ]
    return SuccessChart("Largest compass error (°)", "Success", points[-1].error_deg, curves)


def outlook_chart(outlook: Outlook) -> SuccessChart:
    steps, target = outlook.steps, outlook.settings.target
    curves = [
        _curve("Expected", "own", ((step.locations, step.success_rate) for step in steps)),
        _curve("Lower bound", "bound", ((step.locations, step.lower_bound) for step in steps)),
        _curve("Target", "target", [(0, target), (steps[-1].locations, target)]),
    ]
    return SuccessChart("Locations", "Success", steps[-1].locations, curves)


def validation_chart(passed: Sequence[bool], codebook: Codebook) -> SuccessChart:
    counts = sorted(set(np.linspace(1, len(passed), _MOST_STEPS).round().astype(int).tolist()))
    verdicts = [verdict(passed[:n], codebook.target, codebook.confidence) for n in counts]
    curves = [
        _curve("So far", "own", ((v.count, v.success_rate) for v in verdicts)),
        _curve("Lower bound", "bound", ((v.count, v.lower_bound) for v in verdicts)),
        _curve("Target", "target", [(0, codebook.target), (len(passed) + 1, codebook.target)]),
    ]
    return SuccessChart("Locations validated", "Success", len(passed) + 1, curves)


def beam_outlines(codebook: Codebook, beams: Sequence[Beam]) -> Floats | None:
    """A radio's patterns as radii, shape (beams, 360), with the strongest on the rim at 1.

    The beams may have been turned into a scan's frame. None if they are drawn as wedges.
    """
    if not (codebook.radio and codebook.radio.has_patterns):
        return None
    unturned = {replace(beam, direction_deg=0): beam for beam in codebook.loaded_beams}
    first = unturned.get(replace(beams[0], direction_deg=0))
    if first is None:
        return None
    gains = codebook.radio.gains(beams)
    radii = np.maximum(1 + _against_most_db(gains) / OUTLINE_DEPTH_DB, 0)
    return np.roll(radii, round(beams[0].direction_deg - first.direction_deg), axis=1)


def reach_db(radio: Radio) -> tuple[Floats, Floats]:
    """The best beam's gain toward each azimuth, and the pattern of the strongest beam."""
    level_db = _against_most_db(radio.gains(radio.searched_beams))
    return level_db.max(axis=0), level_db[level_db.max(axis=1).argmax()]


def _against_most_db(gains: Floats) -> Floats:
    return 10 * np.log10(gains / gains.max() + 1e-9)


def _corner(x: float, target: float) -> Curve:
    """A curve that meets the target passes above and to the left of this corner."""
    return _curve("Target", "target", [(0, target), (x, target), (x, 0)])


def _curve(label: str, role: Role, points: Iterable[tuple[float, float]]) -> Curve:
    return Curve(label, role, [(float(x), float(share)) for x, share in points])


def _drawn(curves: list[Curve]) -> list[Curve]:
    return [curve for curve in curves if curve.points]
