"""Radios, and what their beams catch of single rays, worked out without the product."""

from dataclasses import replace

import numpy as np
from planted import lobe, survey_of

from beambook.learning import Panel, Radio, Row


def radio_of(facings=(0, 120, 240), elements=8, **more):
    return Radio(tuple(Panel(facing, Row(elements, 0.5, 4, **more)) for facing in facings))


def panel_toml(facing=0, **changes):
    values = {"facing_deg": facing, "elements": 8, "spacing_wavelengths": 0.5, "phase_bits": 4}
    given = {key: value for key, value in (values | changes).items() if value is not None}
    return "[[panel]]\n" + "".join(f"{key} = {value}\n" for key, value in given.items())


def gain_db(phases_deg, off_deg):
    """Of half-wave spaced 3GPP elements, shape (…, angles)."""
    off_deg = (np.asarray(off_deg, float) + 180) % 360 - 180
    path = np.pi * np.outer(np.arange(np.shape(phases_deg)[-1]), np.sin(np.radians(off_deg)))
    field = np.exp(1j * np.radians(phases_deg)) @ np.exp(1j * path)
    return 20 * np.log10(np.abs(field) + 1e-9) - np.minimum(12 * (off_deg / 65) ** 2, 30)


def true_gaps_db(codebook, rays_deg):
    """Against a beam that is steered exactly at each ray, from the panel that suits it best."""
    facings = [panel.facing_deg for panel in codebook.radio.panels]
    levels = [gain_db(b.phase_deg, rays_deg - facings[b.panel]) for b in codebook.beams]
    off_deg = np.abs((rays_deg - np.array(facings)[:, None] + 180) % 360 - 180).min(axis=0)
    best_db = 20 * np.log10(len(codebook.beams[0].phase_deg)) - 12 * (off_deg / 65) ** 2
    return best_db - np.max(levels, axis=0)


def rays(directions, count, seed=0, scatter_deg=4):
    return np.random.default_rng(seed).normal(np.resize(directions, count), scatter_deg)


def horn_scans(rays_deg, prefix="L", width_deg=10.0):
    powers = [lobe(azimuth, width_deg) for azimuth in rays_deg]
    return survey_of(powers, prefix, horn_width_deg=width_deg)


def on_platform(gains_db, source_deg=0):
    """The scan of an antenna whose gain is given at 0°…359° clockwise from its facing."""
    (scan,) = survey_of([gains_db]).patterns
    facing_deg = np.arange(360)
    return replace(scan, power_dbm=np.asarray(gains_db)[(source_deg - facing_deg) % 360] - 60)
