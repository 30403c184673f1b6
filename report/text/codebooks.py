"""What is said of a codebook itself, and of how it was learned."""

from collections.abc import Iterator

from ...learning import Beam, Codebook, Separation, Settings, counted, percent, zero_means
from ...learning.assess.bounds import fewest_to_show
from ...learning.model.record import Record
from .radios import MORE_VIEW, describe_radio
from .verdicts import describe_score

CLASS_NAMES = {"los": "LoS", "nlos": "NLoS"}
_MOST_CLASSES_LISTED = 8
_KINDS = {"even-grid": ", an even grid", "infer": ", with inference"}


def describe_codebook(codebook: Codebook) -> list[str]:
    """Where the beams come from, and what their angles mean."""
    lines = []
    if (record := codebook.record) is not None:
        lines += [*_origin(codebook, record), *_classes(codebook, record)]
    lines += [*describe_radio(codebook), *_inference(codebook)]
    if codebook.rotating_end == "transmitter":
        lines.append("These are transmit beams.")
    if codebook.reference:
        zero = zero_means(codebook.reference, codebook.rotating_end)
        lines.append(f"Directions are clockwise, and 0° is {zero}.")
    return lines


def describe_obstacles(record: Record) -> Iterator[str]:
    """Why the estimate does not meet the target, and what would help."""
    settings, ceiling = record.settings, record.overall.ceiling_inside
    if record.refuted:
        yield "The hold-out differs from the other locations. Learn without ‹holdout›."
    if record.prediction and not record.prediction.resolved:
        return
    if record.shown or (record.refuted and record.expected.lower_bound >= settings.target):
        return
    if ceiling < settings.target:
        yield _ceiling(record)
    if record.locations < (fewest := fewest_to_show(settings.target, settings.confidence)):
        yield (
            f"Too few locations: {record.locations:,}. A target of {percent(settings.target)} "
            f"needs at least {fewest:,}."
        )
    elif ceiling < settings.target:
        return
    elif settings.beams:
        yield "Too few beams for the target. Raise ‹beams›, or leave it out."
    elif settings.method == "dirichlet":
        yield "The dirichlet method leaves no margin for test locations. ‹method=cover› does."
    else:
        best = f" The best achievable success is {percent(ceiling)}." * (ceiling < 1)
        yield f"To reach the target, scan more locations, or {_way_out(record)}.{best}"


def way_out(settings: Settings) -> str:
    narrower = settings.min_width_deg > 1 and not settings.radio
    return "lower ‹min_width_deg› or " * narrower + "raise ‹gamma_db›"


def _way_out(record: Record) -> str:
    return "raise ‹gamma_db›" if record.of_radio else way_out(record.settings)


def describe_size(codebook: Codebook) -> str:
    """How many beams a device probes, such as '8' or, by class, '3 to 5'."""
    sizes = sorted(len(beams) for beams in codebook.classes.values() or [codebook.beams])
    return f"{sizes[0]} to " * (sizes[0] < sizes[-1]) + str(sizes[-1])


def describe_beam(beam: Beam) -> str:
    stock = f"stock beam {beam.stock_beam}, " * (beam.stock_beam is not None)
    return f"{stock}{beam.direction_deg:g}°, {beam.width_deg:g}° wide"


def describe_separation(separation: Separation) -> list[str]:
    """How well LoS and NLoS can be told apart."""
    if len({line.sight for line in separation.model.lines}) < 2:
        return [
            f"The classes overlap, or there is only one: {separation.count:,} locations have no "
            "separate NLoS group. Labels (los, nlos) may help."
        ]
    grounds = "cross-validated on your labels" if separation.labelled else "an estimate, no labels"
    return [
        f"The classes {'separate well' if separation.separates else 'overlap'}: "
        f"{percent(separation.accuracy)} are sorted right ({grounds}).",
        f"{separation.los_count:,} locations look like LoS and "
        f"{separation.count - separation.los_count:,} like NLoS. NLoS is "
        f"{separation.apart_db:.0f} dB weaker on average.",
    ]


def _ceiling(record: Record) -> str:
    finding, settings = record.overall, record.settings
    if record.prediction:
        return f"The best achievable success is {percent(finding.ceiling)}. {MORE_VIEW}"
    inside = f" ({percent(finding.ceiling_inside)} with beams wholly inside the measured sector)"
    return (
        f"The best achievable success is {percent(finding.ceiling)}"
        f"{inside * (finding.ceiling_inside < finding.ceiling)}. At the other locations, no beam "
        f"of {settings.min_width_deg:g}° or wider is within {settings.gamma_db:g} dB of the peak. "
        f"To reach the target, {way_out(settings)}."
    )


def _origin(codebook: Codebook, record: Record) -> Iterator[str]:
    finding, settings = record.overall, record.settings
    beams = "The overall beams" if codebook.classes else "The beams"
    if finding.kind != "even-grid":
        yield f"{beams} were learned from {counted(record.locations, 'location')} ({finding.kind})."
    elif finding.curve or not finding.ceiling_inside:
        yield f"{beams} are an even grid: learning found nothing better."
    else:
        yield f"{beams} are an even grid: there are too few locations to trust learned ones."
    if settings.beams and len(codebook.beams) < settings.beams:
        yield f"{settings.beams} beams were allowed, but more would serve no further location."
    if settings.compass_error_deg:
        yield f"The estimate allows for a compass error of up to {settings.compass_error_deg:g}°."


def _inference(codebook: Codebook) -> Iterator[str]:
    record = codebook.record
    if codebook.infers:
        yield (
            "These beams are only probes. A device infers its beam from all their readings, by the "
            "rule in the codebook's JSON file. Scores allow for a probe noise of "
            f"{codebook.probe_noise_db:g} dB rms."
        )
    if record is None or record.settings.method != "infer":
        return
    if not codebook.inference:
        overall = "For the overall beams, inference" if codebook.classes else "Inference"
        yield (
            f"{overall} did no better, so this is a plain list: a device keeps the strongest beam. "
            "A plain list is scored without probe noise."
        )
    elif not record.settings.beams:
        yield f"A plain list (‹method=cover›) needs {record.overall.plain_size} probes."


def _classes(codebook: Codebook, record: Record) -> Iterator[str]:
    if record.separation is not None:
        yield from describe_separation(record.separation)
    for name, finding in record.classes.items():
        yield (
            f"Class {CLASS_NAMES.get(name, name)}: {counted(len(codebook.beams_of(name)), 'beam')}"
            f"{_KINDS.get(finding.kind, ', a plain list' * codebook.infers)}. Cross-validated, "
            f"{describe_score(finding.left_out)}."
        )
    if sizes := [f"{name} ({size})" for name, size in record.small_classes.items()]:
        listed, rest = sizes[:_MOST_CLASSES_LISTED], sizes[_MOST_CLASSES_LISTED:]
        yield (
            f"These classes have too few locations, so they use the overall beams: "
            f"{', '.join(listed)}{f' and {len(rest):,} more' * bool(rest)}."
        )
    if record.settings.by and not codebook.classes:
        yield "One codebook serves all locations."
