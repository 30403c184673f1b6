"""What is said of a codebook and of how it was learned."""

from collections.abc import Iterator

from ...learning import Beam, Codebook, Finding, Separation, Settings, Tally, counted, percent
from ...learning.assess.bounds import fewest_to_show
from ...learning.model.frames import SAYS
from ...learning.model.record import Record

SIMULATED = "This comes from simulated scans, not from measurements."


def headline(codebook: Codebook) -> str:
    """What the codebook promises, in one sentence."""
    size, record = _size(codebook), codebook.record
    goal = f"{percent(codebook.target)} of new locations within {codebook.gamma_db:g} dB"
    if record is None:
        return f"This codebook has {size}, and no record of how it was made."
    if record.shown:
        return f"With {size}, this codebook meets the target: {goal}."
    if record.refuted or (record.expected.success_rate < codebook.target and record.locations > 1):
        return f"With {size}, this codebook misses the target of {goal}."
    return f"With {size}, this codebook may serve {goal}, but the scans cannot show it."


def describe_codebook(codebook: Codebook) -> list[str]:
    """The headline, then what was found and on what grounds."""
    lines = [headline(codebook)]
    if (record := codebook.record) is not None:
        lines += [
            *_promise(record),
            *_obstacles(record),
            *_origin(codebook, record),
            *_classes(codebook, record),
            *_doubts(record),
        ]
    if codebook.reference:
        lines.append(f"Directions are clockwise, and 0° is {SAYS[codebook.reference]}.")
    if codebook.rotating_end == "transmitter":
        lines.append("These are transmit beams.")
    return lines + [SIMULATED] * codebook.simulated


def _size(codebook: Codebook) -> str:
    if not codebook.classes:
        return counted(len(codebook.beams), "beam")
    sizes = [f"{counted(len(beams), 'beam')} for {n}" for n, beams in codebook.classes.items()]
    return f"{', '.join(sizes)} and {len(codebook.beams)} where the class is not known"


def served(tally: Tally) -> str:
    return f"{tally.successes:,} of {tally.count:,} ({percent(tally.success_rate)})"


def at_least(bound: float, confidence: float) -> str:
    return f"at least {percent(bound)}, with {percent(confidence)} confidence"


def _promise(record: Record) -> Iterator[str]:
    settings, expected = record.settings, record.expected
    yield (
        f"Expected success at new locations: {percent(expected.success_rate)} "
        f"({at_least(expected.lower_bound, settings.confidence)}). This comes from leaving out "
        f"parts of the {counted(record.locations, 'location')} in turn, so the bound is "
        "approximate: only fresh locations give an exact one."
    )
    if settings.compass_error_deg:
        yield f"These figures allow for a compass error of up to {settings.compass_error_deg:g}°."
    if record.holdout is not None:
        yield (
            f"Of the held-out locations it serves {served(record.holdout)}: "
            f"{at_least(record.holdout.lower_bound, settings.confidence)}."
        )
    if record.refuted:
        yield (
            "That is clearly below the target: the held-out locations differ from the rest. "
            "Learn from all of them, and measure in every part of the site."
        )
    elif record.holdout is not None and record.holdout.success_rate < settings.target:
        yield "That is below the target, but by no more than chance can explain."


def way_out(settings: Settings) -> str:
    return "lower ‹min_width_deg› or " * (settings.min_width_deg > 1) + "raise ‹gamma_db›"


def _ceiling(finding: Finding, settings: Settings) -> str:
    at_edge = ""
    if finding.ceiling_inside < finding.ceiling:
        at_edge = (
            f" ({percent(finding.ceiling_inside)} for beams wholly inside the measured sector)"
        )
    return (
        f"The ceiling is {percent(finding.ceiling)}{at_edge}: at the other locations no beam of "
        f"{settings.min_width_deg:g}° or wider comes within {settings.gamma_db:g} dB of the peak. "
        f"To reach the target, {way_out(settings)}."
    )


def _obstacles(record: Record) -> Iterator[str]:
    settings, ceiling = record.settings, record.overall.ceiling_inside
    if record.shown or (record.refuted and record.expected.lower_bound >= settings.target):
        return
    fewest = fewest_to_show(settings.target, settings.confidence)
    if ceiling < settings.target:
        yield _ceiling(record.overall, settings)
    if record.locations < fewest:
        yield (
            f"Too few locations: it takes at least {fewest:,} to show {percent(settings.target)} "
            f"with {percent(settings.confidence)} confidence, and this learned from "
            f"{record.locations:,}. Measure more."
        )
    elif ceiling < settings.target:
        return
    elif settings.beams:
        yield "The budget is too small to show the target. Raise ‹beams›, or leave it out."
    elif settings.method == "dirichlet":
        yield (
            "The dirichlet method aims at the target on its own locations, which leaves no margin "
            "for new ones, and only held-out or fresh locations can vouch for its codebook. "
            "‹method=cover› leaves a margin."
        )
    else:
        ceiling_note = f" The ceiling is {percent(ceiling)}." if ceiling < 1 else ""
        yield f"To show the target, measure more locations, or {way_out(settings)}.{ceiling_note}"


def _origin(codebook: Codebook, record: Record) -> Iterator[str]:
    finding, settings = record.overall, record.settings
    beams = "The overall beams" if codebook.classes else "The beams"
    if finding.kind == "dirichlet":
        yield f"{beams} were learned by the paper's method (dirichlet)."
    elif finding.kind == "cover":
        yield f"{beams} were learned from the scans (cover); an even grid did no better."
    elif finding.curve or not finding.ceiling_inside:
        yield f"{beams} are an even grid: learned beams did no better at left-out locations."
    else:
        yield f"{beams} are an even grid: there are too few locations to trust learned ones."
    if settings.beams and len(codebook.beams) < settings.beams:
        yield f"Of the budget of {settings.beams} beams, the rest would serve no further location."
    probes = max(map(len, codebook.classes.values() or [codebook.beams]))
    if probes < record.measured_deg:
        yield (
            f"A device tries {'at most ' * bool(codebook.classes)}{counted(probes, 'beam')} where "
            f"a full search takes {record.measured_deg} probes, which saves "
            f"{percent(1 - probes / record.measured_deg)}."
        )
    if record.measured_deg < 360:
        yield f"The scans cover {record.measured_deg}° of the circle, and the beams stay inside it."


def _classes(codebook: Codebook, record: Record) -> Iterator[str]:
    if record.separation is not None:
        yield from describe_separation(record.separation)
    for name, finding in record.classes.items():
        grid = ", an even grid" if finding.kind == "even-grid" else ""
        yield (
            f"Class {name}: {counted(len(codebook.beams_of(name)), 'beam')}{grid}, with left-out "
            f"success at {served(finding.left_out)}."
        )
    if record.small_classes:
        sizes = [f"{name} ({size})" for name, size in record.small_classes.items()]
        listed = ", ".join(sizes[:8]) + (f" and {len(sizes) - 8:,} more" if sizes[8:] else "")
        yield f"Too few locations for beams of their own, so the overall ones serve: {listed}."
    if record.settings.by and not codebook.classes:
        yield "One codebook serves all locations."


def _doubts(record: Record) -> Iterator[str]:
    if record.flat:
        yield (
            f"In {counted(record.flat, 'scan')} every direction is within "
            f"{record.settings.gamma_db:g} dB of the peak, so any beam succeeds there. "
            "Check that they hold a signal and not just noise, or lower ‹gamma_db›."
        )
    if record.empty:
        yield f"Passed over for holding no level at all: {counted(record.empty, 'scan')}."


def describe_separation(separation: Separation) -> list[str]:
    """How well line of sight and blockage can be told apart."""
    blocked = separation.count - separation.los_count
    if len({line.sight for line in separation.model.lines}) < 2:
        return [
            f"The classes overlap, or there is only one: path loss at {separation.count:,} "
            "locations shows no separate blocked group. Labels (los, nlos) may help."
        ]
    grounds = "against your labels, under cross-validation"
    if not separation.labelled:
        grounds = "by the model's own estimate, without labels"
    return [
        f"The classes {'separate well' if separation.separates else 'overlap'}: "
        f"{percent(separation.accuracy)} are sorted right, {grounds}.",
        f"{separation.los_count:,} locations look like line of sight (los) and {blocked:,} look "
        f"blocked (nlos); blockage costs {separation.apart_db:.0f} dB on average.",
    ]


def describe_beam(beam: Beam) -> str:
    return f"{beam.direction_deg:g}°, {beam.width_deg:g}° wide"
