"""Numbers as every message writes them."""

import math


def percent(share: float) -> str:
    """A share to a tenth of a percent, rounded down so that a miss never reads as the target."""
    return f"{math.floor(share * 1000 + 1e-9) / 10:g}%"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
