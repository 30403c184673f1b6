"""Build the classifier that `by` asks for."""

from collections.abc import Sequence
from itertools import pairwise

from ..errors import InputError
from ..model.record import Separation
from ..model.survey import Pattern, Survey
from ..settings import Settings
from .classifier import Band, Classifier
from .line_of_sight import separate


def make_classifier(survey: Survey, asked: Settings) -> tuple[Classifier | None, Separation | None]:
    """The classifier, or None if one codebook is to serve all, and how well sight separates."""
    if asked.by is None:
        return None, None
    if asked.by == "sight":
        separation = separate(survey)
        return Classifier("sight", separation.model) if separation.separates else None, separation
    if asked.coherence_bandwidth_hz is not None:
        bands = _bands(survey.patterns, asked.coherence_bandwidth_hz)
        return Classifier("frequency", bands=bands), None
    classifier = Classifier(asked.by)
    if not any(map(classifier.class_of, survey.patterns)):
        tags = {name for pattern in survey.patterns for name in pattern.tags}
        tags |= {"label" for pattern in survey.patterns if pattern.label}
        choices = ", ".join(map(repr, ["sight", "frequency", *sorted(tags)]))
        raise InputError(f"No location has a {asked.by!r}. ‹by› can be one of {choices}.")
    return classifier, None


def _bands(patterns: Sequence[Pattern], bandwidth_hz: float) -> tuple[Band, ...]:
    """The fewest bands that hold every frequency, each centred on those that it holds."""
    groups: list[list[float]] = []
    for hertz in sorted({pattern.frequency_hz for pattern in patterns if pattern.frequency_hz}):
        if not groups or hertz - groups[-1][0] >= bandwidth_hz:
            groups.append([])
        groups[-1].append(hertz)
    if not groups:
        raise InputError("No scan says its frequency. Add the frequencies, or leave out ‹by›.")
    middles = [(group[0] + group[-1]) / 2 for group in groups]
    # Bands that would overlap meet half way between their own frequencies.
    borders = [(low[-1] + high[0]) / 2 for low, high in pairwise(groups)]
    return tuple(
        Band(
            f"{middle / 1e9:.12g} GHz",
            max(middle - bandwidth_hz / 2, below),
            min(middle + bandwidth_hz / 2, above),
        )
        for middle, below, above in zip(middles, [0.0, *borders], [*borders, 1e30], strict=True)
    )
