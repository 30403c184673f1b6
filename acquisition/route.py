"""The shortest way to carry the horn across every beam of a codebook."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from .rig.mount import Span, reach


@dataclass(frozen=True)
class Leg:
    """One stretch of the route, in the mount's angles."""

    beam: int
    ends_deg: Span | None
    """None where the legs before have already crossed all of it."""


def shortest_route(arcs_deg: Sequence[Span], travel_deg: Span, here_deg: float) -> list[Leg]:
    """Legs that cross each arc, given as (start, width), in one direction and nothing twice.

    An arc that a limit of the travel cuts gets a leg for each part; one out of reach gets none.
    """
    if math.isinf(travel_deg[1]):
        layouts = [_unrolled(arcs_deg, first) for first, _ in arcs_deg]
    else:
        middle_deg = sum(travel_deg) / 2
        parts = (reach(start, width, travel_deg, middle_deg) for start, width in arcs_deg)
        layouts = [[(beam, span) for beam, spans in enumerate(parts) for span in spans]]
    choices = []
    for layout in filter(None, layouts):
        low, high = min(s[0] for _, s in layout), max(s[1] for _, s in layout)
        for entry_deg, sense in ((low, 1), (high, -1)):
            turns = round((here_deg - entry_deg) / 360) if math.isinf(travel_deg[1]) else 0
            length_deg = abs(entry_deg + 360 * turns - here_deg) + high - low
            choices.append((length_deg, layout, 360 * turns, sense))
    return _legs(*min(choices, key=lambda choice: choice[0])[1:]) if choices else []


def _unrolled(arcs_deg: Sequence[Span], first_deg: float) -> list[tuple[int, Span]]:
    """The arcs laid along a line, by cutting the circle at the start of one."""
    starts = (first_deg + (start - first_deg) % 360 for start, _ in arcs_deg)
    return [(beam, (start, start + arcs_deg[beam][1])) for beam, start in enumerate(starts)]


def _legs(layout: list[tuple[int, Span]], shift_deg: float, sense: int) -> list[Leg]:
    # Mirrored where the route runs anticlockwise, so that one forward walk serves both ways.
    mirrored = [(sorted(sense * (end + shift_deg) for end in span), beam) for beam, span in layout]
    legs, reached_deg = [], -math.inf
    for (start_deg, end_deg), beam in sorted(mirrored):
        start_deg = max(start_deg, reached_deg)
        legs.append(
            Leg(beam, (sense * start_deg, sense * end_deg) if end_deg > start_deg else None)
        )
        reached_deg = max(reached_deg, end_deg)
    return legs
