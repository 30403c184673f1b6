"""Angles and levels against planted truths, on the virtual clock. Each line is the worst case."""

from collections.abc import Iterator
from contextlib import contextmanager
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from beambook.acquisition import Campaign, Place, Rig, calibration, capture
from beambook.acquisition.rig.connection import rig_on_wires
from beambook.sim import Bench, BenchSettings, Lobe, VirtualClock
from beambook.workflows.simulated_rig_file import settings_for
from beambook.workflows.sites import Site

from ._lobes import Errors, errors, worst


def main(quick: bool) -> None:
    trials = 5 if quick else 40
    with TemporaryDirectory() as folder:
        campaign = Campaign.create(folder)
        found = []
        for seed, azimuth_deg in enumerate([359.5, *np.linspace(0, 360, trials - 1) * 0.987]):
            with _rig(lobe := Lobe(azimuth_deg), calibrated=True, seed=seed) as rig:
                found.append(_scan(rig, campaign, lobe, 150))
        print(f"A good rig, {trials} azimuths (targets: 0.5°, 0.3 dB): {worst(found)}")
        print(f"Lags of 0–20 ms, 9600 baud, 2 ms of jitter, {trials} trials (targets: 0.5°, 1°):")
        _hidden_lags(campaign, trials, "timestamps", index=False, sweep_jitter_s=3e-5)
        _hidden_lags(campaign, trials, "index, start jitter 2 ms", index=True, sweep_jitter_s=2e-3)
        _hidden_lags(campaign, trials, "timestamps, start jitter 2 ms", False, sweep_jitter_s=2e-3)
    _power_offsets(trials)


@contextmanager
def _rig(lobe: Lobe, calibrated: bool = False, index: bool = False, **made: Any) -> Iterator[Rig]:
    bench = Bench(lobe, VirtualClock(), BenchSettings(**made))
    settings = settings_for(bench, Site(lobe), calibrated=calibrated, index_trigger=index)
    with rig_on_wires(settings, bench.connect, bench.clock) as rig:
        yield rig


def _scan(rig: Rig, campaign: Campaign, lobe: Lobe, rpm: float) -> Errors:
    pattern = capture(rig, campaign, Place("here"), rpm=rpm).pattern
    assert pattern is not None
    return errors(pattern.power_dbm, lobe)


def _hidden_lags(campaign: Campaign, trials: int, name: str, index: bool, **made: Any) -> None:
    found: dict[int, list[Errors]] = {150: [], 300: []}
    for seed, lag_s in enumerate(np.linspace(0, 0.02, trials)):
        lobe = Lobe(float(37 * seed % 360))
        line = {"baud": 9600, "platform_jitter_s": 0.002, "hidden_lag_s": lag_s}
        with _rig(lobe, index=index, seed=seed, **line, **made) as rig:
            calibration.measure_lag(rig)
            for rpm, results in found.items():
                results.append(_scan(rig, campaign, lobe, rpm))
    for rpm, results in found.items():
        print(f"  {name}, {rpm} rpm: {worst(results)}")


def _power_offsets(trials: int) -> None:
    missed_db = []
    for seed, offset_db in enumerate(np.linspace(-6, 3, trials)):
        sign = (-1) ** seed
        source = {"frequency_offset_hz": sign * 56e3, "drift_hz_per_s": sign * 200}
        with _rig(Lobe(100.3), seed=seed, power_offset_db=offset_db, **source) as rig:
            calibration.measure_power_offset(rig, known_dbm=-40)
            missed_db.append(abs((rig.settings.calibration.power_offset_db or 0) + offset_db))
    print(
        f"Power offset, source 2 ppm off and drifting 200 Hz/s, {trials} trials (target: 0.15 dB): "
        f"{max(missed_db):.3f} dB off"
    )
