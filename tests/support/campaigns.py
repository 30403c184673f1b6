"""Planted scans for the tests of storage and of the report."""

import numpy as np

from beambook.acquisition.campaign import Block, Place, ScanDetails, Validation
from beambook.learning import Beam


def lobe(peak_deg=100.0, turns=4, peak_mw=1e-4, floor_mw=1e-9, start_s=0.0):
    """One sample on each whole degree of each turn, with a lobe about 10° wide."""
    azimuth = np.tile(np.arange(360.0), turns)
    off = (azimuth - peak_deg + 180) % 360 - 180
    power = floor_mw + peak_mw * np.exp(-((off / 6) ** 2))
    return Block(start_s + np.arange(len(azimuth)) / 740, azimuth, power)


def details(location="a", place=None, **more):
    return ScanDetails(Place(location, **(place or {})), **more)


def record(campaign, location="a", block=None, status="complete", **more):
    with campaign.record(details(location, **more)) as writer:
        writer.append(lobe() if block is None else block)
        return writer.finish(status)


def validation(location, codebook, success=True, reference_scan="", **more):
    return Validation(
        location=location,
        codebook=codebook.fingerprint,
        beams=(Beam(100, 10), Beam(200, 20)),
        readings_dbm=(-41.0, -80.0),
        beam=0,
        class_name=None,
        gap_db=1.0 if success else 9.0,
        gamma_db=5.0,
        success=success,
        probes=2,
        seconds=3.0,
        reference_scan=reference_scan,
        **more,
    )


def validated(campaign, location, codebook, success=True, **more):
    """Store a validation with a sound reference scan, whose lobe is where the beams are or not."""
    peak_deg = codebook.beams[0].direction_deg + (0 if success else 180)
    block = lobe(peak_deg, turns=1, peak_mw=1e-4 + 1e-6 * len(campaign.validations()))
    simulated = more.get("simulated", False)
    scan = record(campaign, location, block, purpose="reference", simulated=simulated)
    return campaign.add_validation(validation(location, codebook, success, scan.id, **more))
