"""A VNA as source and receiver: right levels, a limit on power, and the user's state kept."""

import copy

import numpy as np
import pytest
from mishaps import CABLED, STEPS, At, press
from rigs import StopAfter, connected, lobe_of, make_bench

from beambook.acquisition import Notice, Place, Stopped, capture, check_rig
from beambook.acquisition.calibration import measure_noise_floor, measure_power_offset
from beambook.instruments import InstrumentError, SafetyError
from beambook.learning import InputError
from beambook.sim import Lobe

VNAS = ["vna", "vna-rs", "vna-cmt", "vna-fieldfox"]
SECTOR = {"scan": {"sector_deg": (80, 120)}}
HERE = Place("here")


def state_of(bench):
    vna = bench.ports["receiver"].device
    values = {key: value for key, value in vna.values.items() if key != "output"}
    if values["auto_time"]:
        del values["time"]
    return copy.deepcopy(
        [values, vna._bits, getattr(vna, "traces", 0), getattr(vna, "selected", 0)]
    )


@pytest.mark.parametrize(
    ("kind", "changes", "sync"),
    [
        ("vna", {}, "timestamps"),
        ("vna-rs", {}, "timestamps"),
        ("vna-rs", CABLED, "timestamps"),
        ("vna", {"receiver": {"frequencies_hz": [27e9, 28e9, 29e9]}} | SECTOR, "step"),
        ("vna-cmt", SECTOR, "step"),
        ("vna-fieldfox", SECTOR, "step"),
    ],
)
def test_a_planted_lobe_is_recovered_and_the_vna_is_left_as_found(campaign, kind, changes, sync):
    bench = make_bench(receiver=kind)
    press(bench, "receiver", "SENS:SWE:POIN 401;:SENS:AVER ON;:SENS:AVER:COUN 16")
    press(bench, "receiver", "SENS:SWE:TYPE LOG")
    press(bench, "receiver", "SENS:SWE:TIME 2.5;COUN 16")
    before = state_of(bench)
    with connected(bench, changes) as rig:
        assert (rig.sync, state_of(bench), bench.source_on) == (sync, before, False)
        scan = capture(rig, campaign, HERE, seconds=4)
        assert (state_of(bench), bench.source_on) == (before, False)
    off_deg, width_deg = lobe_of(scan.pattern.power_dbm, 100)
    assert scan.quality.good
    assert (off_deg, width_deg) == (pytest.approx(0, abs=0.3), pytest.approx(10, abs=0.5))
    assert scan.pattern.peak_power_dbm == pytest.approx(-40, abs=0.3)


@pytest.mark.parametrize("kind", VNAS)
def test_a_stopped_scan_keeps_the_correction_and_never_passes_the_limit(campaign, kind):
    bench = make_bench(receiver=kind, vna_correction="two-port")
    press(bench, "receiver", "OUTP OFF;:SOUR:POW 3;:SOUR:POW:SLOP:STAT ON")
    press(bench, "receiver", "SOUR:POW:SLOP 0.2")
    before, levels = state_of(bench), []

    class Recorded(list):
        def append(self, emission):
            levels.append(emission.level_dbm - 22 if emission.on else -np.inf)
            super().append(emission)

    bench._radio.emissions = Recorded(bench._radio.emissions)
    limit = {"receiver": {"power_dbm": -7, "max_power_dbm": -7}}
    with connected(bench, STEPS, limit) as rig, pytest.raises(Stopped):
        capture(rig, campaign, HERE, watch=(stop := StopAfter(2)), stop=stop)
    assert (max(levels), levels[-1]) == (-7, -np.inf)
    assert state_of(bench) == before
    assert before[0]["corrected"]


@pytest.mark.parametrize(
    ("kind", "correction", "pressed", "message"),
    [
        ("vna", "two-port", "", "may be full two-port"),
        ("vna-rs", "two-port", "", "may be full two-port"),
        ("vna", "none", "CALC1:PAR:EXT 'back','S22'", "shows S22, so it also sweeps"),
    ],
)
def test_a_reverse_sweep_is_refused_before_the_platform_turns(
    campaign, kind, correction, pressed, message
):
    bench = make_bench(receiver=kind, vna_correction=correction)
    press(bench, "receiver", pressed)
    before = state_of(bench)
    with connected(bench) as rig, pytest.raises(InstrumentError, match=message):
        capture(rig, campaign, HERE)
    assert (bench.travelled_deg, state_of(bench), bench.source_on) == ((25, 25), before, False)


@pytest.mark.parametrize(("kind", "node"), [("vna", "POW"), ("vna-cmt", "POW:PORT")])
def test_ports_with_powers_of_their_own_are_refused(kind, node):
    bench = make_bench(receiver=kind)
    press(bench, "receiver", f"SOUR:{node}:COUP OFF")
    before = state_of(bench)
    with pytest.raises(InstrumentError, match="separate power for each port"), connected(bench):
        pass
    assert (state_of(bench), bench.source_on) == (before, False)


def test_a_response_calibration_may_turn_and_one_that_goes_off_is_reported(campaign):
    bench = make_bench(receiver="vna", vna_correction="response")
    press(bench, "receiver", "SENS:FREQ:CW 25e9")
    with connected(bench) as rig:
        scan = capture(rig, campaign, HERE, seconds=1)
    assert scan.details.settings["read_back"]["receiver"]["gain"] == "S21 with correction on"
    with connected(bench, {"frequency_hz": 39e9}) as rig:
        capture(rig, campaign, HERE, seconds=1, watch=(seen := StopAfter()))
    assert "its correction, which it switched off" in seen.of(Notice)[0].text


@pytest.mark.parametrize("correction", ["none", "response"])
def test_overload_is_flagged(campaign, correction):
    bench = make_bench(Lobe(100, peak_dbm=15), receiver="vna", vna_correction=correction)
    with connected(bench) as rig:
        assert "overload" in capture(rig, campaign, HERE, seconds=1).quality.names


def test_a_second_channel_and_a_slow_filter_are_refused(campaign):
    bench = make_bench(receiver="vna-rs")
    with connected(bench, {"receiver": {"if_bandwidth_hz": 100}}) as rig:
        with pytest.raises(InputError, match=r"80 readings a second, each 11° wide.* rpm = 40 "):
            capture(rig, campaign, HERE)
        scan = capture(rig, campaign, HERE, rpm=40)
        assert lobe_of(scan.pattern.power_dbm, 100)[0] == pytest.approx(0, abs=0.5)
        bench.ports["receiver"].device.channels.append(2)
        with pytest.raises(InstrumentError, match="a channel other than channel 1"):
            capture(rig, campaign, HERE, rpm=40)


@pytest.mark.parametrize("pressed", ["OUTP OFF", "SENS:SWE:TIME 0.45", "SENS:AVER ON", "*RST"])
def test_a_change_at_the_front_panel_spoils_the_scan(campaign, pressed):
    bench = make_bench(receiver="vna")
    with connected(bench) as rig:
        watch = At(0.5, lambda: press(bench, "receiver", pressed))
        assert (
            "settings changed" in capture(rig, campaign, HERE, seconds=3, watch=watch).quality.names
        )
    assert not bench.source_on


def test_a_vna_that_goes_silent_is_said_to_be_on(campaign):
    bench = make_bench(receiver="vna")
    watch = At(0.3, lambda: bench.faults.start("receiver_drops_link"))
    with connected(bench) as rig, pytest.raises(SafetyError, match="SOURCE MAY STILL BE ON"):
        capture(rig, campaign, HERE, seconds=3, watch=watch)


def test_levels_are_relative_until_calibrated_and_then_hold_at_another_power(campaign):
    bench = make_bench(Lobe(100, peak_dbm=-30), receiver="vna", power_offset_db=-25)
    budget = {"budget": {"transmit_gain_dbi": 10, "receive_gain_dbi": 24}}
    with connected(bench, budget, calibrated=False) as rig:
        pattern = capture(rig, campaign, HERE, seconds=2).pattern
        assert (pattern.relative, pattern.path_loss_db) == (True, None)
        assert "relative dB" in {c.name: c.found for c in check_rig(rig)}["Level scale"]
        measure_power_offset(rig, -30)
        # 1 kHz of −135 dBm/Hz. With the output off, S21 would have read about 0 dB.
        measure_noise_floor(rig)
        assert rig.settings.calibration.noise_floor_dbm == pytest.approx(-105, abs=0.5)
        calibration = {"calibration": rig.settings.calibration.model_dump()}
    with connected(bench, budget, calibration, {"receiver": {"power_dbm": -10}}) as rig:
        pattern = capture(rig, campaign, HERE, seconds=4).pattern
        assert (pattern.relative, pattern.peak_power_dbm) == (False, pytest.approx(-40, abs=0.3))
        press(bench, "receiver", "SENS:FREQ:CW 28e9;:SENS:CORR ON")
    with connected(bench, STEPS, SECTOR, calibration) as rig:
        scan = capture(rig, campaign, HERE)
    assert scan.pattern.relative
    assert "correction off, not gain S21 with correction on" in scan.quality.cautions[-1]
