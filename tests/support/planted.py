"""Patterns with a known truth, for the tests of learning."""

import numpy as np

from beambook.learning import Codebook, Pattern, Survey


def lobe(azimuth_deg, width_deg=10.0, peak_dbm=-50.0):
    """A Gaussian lobe of this half-power width, on a floor 40 dB down."""
    off_deg = (np.arange(360) - azimuth_deg + 180) % 360 - 180
    return peak_dbm - np.minimum(3.0103 * (2 * off_deg / width_deg) ** 2, 40)


def survey_of(powers, prefix="L", **details):
    """A survey of these patterns. A detail given as a list holds a value for each."""
    return Survey(
        tuple(
            Pattern(
                f"{prefix}{index}",
                np.asarray(power, dtype=float),
                **{k: v[index] if isinstance(v, list) else v for k, v in details.items()},
            )
            for index, power in enumerate(powers)
        )
    )


def around(directions, count, seed=0, scatter_deg=2.0):
    """Lobes that take turns among some directions, each a little off."""
    rng = np.random.default_rng(seed)
    return [
        lobe(directions[index % len(directions)] + rng.normal(0, scatter_deg))
        for index in range(count)
    ]


def measured(directions, count, seed=0):
    """The same with a ripple of 0.3 dB, as a real scan has, and each at its own level."""
    rng = np.random.default_rng([seed, 1])
    return [
        power + rng.normal(0, 0.3, 360) + rng.uniform(-10, 10)
        for power in around(directions, count, seed)
    ]


def anywhere(count, seed=0):
    return [lobe(azimuth) for azimuth in np.random.default_rng(seed).uniform(0, 360, count)]


def in_sector(power_dbm, first_deg, last_deg):
    """The pattern with only a sector measured, clockwise from the first bin to the last."""
    return np.where(
        (np.arange(360) - first_deg) % 360 <= (last_deg - first_deg) % 360, power_dbm, np.nan
    )


def furthest_miss_deg(beams, directions):
    """How far the worst-hit of some directions is from its nearest beam."""
    return max(min(abs((b.direction_deg - d + 180) % 360 - 180) for b in beams) for d in directions)


def two_classes(count, seed=0, blockage_db=25.0, **details):
    """Odd locations are blocked and hear 90° or 200°; even ones see the source at 0°."""
    rng = np.random.default_rng(seed)
    distances = rng.uniform(3, 100, count).tolist()
    powers = []
    for index, distance in enumerate(distances):
        level = -20 - 20 * np.log10(distance) - blockage_db * (index % 2) + rng.normal(0, 2)
        powers.append(lobe((0, 90, 0, 200)[index % 4] + rng.normal(0, 2), peak_dbm=level))
    return survey_of(powers, f"S{seed}-", distance_m=distances, **details)


def of_first_release(codebook):
    """The codebook as the first release would have stored it."""
    content = codebook.to_dict()
    record = content["record"]
    record["scans"] = {name: marks.split()[0] for name, marks in record["scans"].items()}
    for key in ("not_scored", "missed", "sector", "frequencies_hz"):
        del record[key]
    return Codebook.from_dict(content)
