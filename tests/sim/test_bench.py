"""The devices together: timing, the horn's direction, faults and memory."""

import gc
import tracemalloc

import numpy as np
import pytest
from sim_talk import GAP, MST, ROR, SGP, TURN, Motor, Text, bench_at, frame, zero_span

from beambook.sim import BenchSettings, Corridor, Lobe


def spin_scan(bench, sweeps):
    """A plain capture: the platform's angle by a line through its readings, and the power."""
    analyser, motor = zero_span(bench, "POW:ATT 10"), Motor(bench)
    analyser.sweep()  # The first after a retune starts late.
    readings, times_s, levels_dbm = [], [], []
    for _ in range(sweeps):
        times_s.append(bench.clock.now_s() + (np.arange(740) + 0.5) / 740)
        analyser.send("INIT")
        for _ in range(40):
            asked_s = bench.clock.now_s()
            position = motor(GAP, 1)
            readings.append(((asked_s + bench.clock.now_s()) / 2, position * 360 / TURN))
        levels_dbm.append(analyser.block("*WAI;TRAC? TRACE1"))
    line = np.polyfit(*np.transpose(readings), 1)
    return np.polyval(line, np.ravel(times_s) + bench.lag_s), 10 ** (np.ravel(levels_dbm) / 10)


@pytest.mark.parametrize("rpm", [300, -300])
def test_the_stated_lag_puts_a_lobe_where_it_was_planted(rpm):
    poor = {"baud": 9600, "platform_jitter_s": 0.002, "hidden_lag_s": 0.013}
    bench = bench_at(Lobe(100), spinning_rpm=rpm, zero_offset_deg=7.0, **poor)
    bench.move_to("anywhere", heading_deg=30)
    angle_deg, power_mw = spin_scan(bench, 20)
    peak_deg = np.angle(np.sum(power_mw * np.exp(1j * np.radians(angle_deg))), deg=True)
    assert peak_deg == pytest.approx(100 - 30 - 7, abs=0.25)


def test_a_scan_of_the_corridor_finds_its_truth():
    bench = bench_at(Corridor(fading=False), spinning_rpm=31)
    bench.move_to("L012")
    angle_deg, power_mw = spin_scan(bench, 10)
    bins = np.rint(angle_deg).astype(int) % 360
    found_dbm = 10 * np.log10(np.bincount(bins, power_mw) / np.bincount(bins))
    truth_dbm = bench.site.truth("L012").power_dbm
    top = truth_dbm > truth_dbm.max() - 15
    assert found_dbm[top] == pytest.approx(truth_dbm[top], abs=0.2)


def test_jitter_has_the_rms_that_was_asked_for():
    bench = bench_at(platform_jitter_s=0.002)
    motor, times_s = Motor(bench), []
    for _ in range(500):
        motor(GAP, 1)
        times_s.append(bench.clock.now_s())
    assert np.diff(times_s).std() == pytest.approx(0.002, rel=0.1)


def test_one_seed_gives_one_result():
    first, again, other = (zero_span(bench_at(seed=seed)).sweep() for seed in (1, 1, 2))
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)


@pytest.mark.parametrize(
    "wrong",
    [
        {"receiver": "x"},
        {"baud": 0},
        {"hidden_lag_s": -1},
        {"gearing": np.nan},
        {"travel_deg": (9, 1)},
    ],
)
def test_impossible_settings_are_refused_by_name(wrong):
    with pytest.raises(ValueError, match=next(iter(wrong))):
        BenchSettings(**wrong)


def test_an_unknown_fault_is_refused():
    with pytest.raises(ValueError, match="receiver_silent"):
        bench_at().faults.start("gremlins")


def test_silence_comes_and_goes_on_time():
    bench = bench_at()
    analyser = Text(bench)
    bench.faults.start("receiver_silent", at_s=1, for_s=2)
    assert analyser.ask("*OPC?") == "1"
    bench.clock.sleep(1)
    with pytest.raises(TimeoutError):
        analyser.ask("*OPC?", timeout_s=2)
    assert analyser.ask("*OPC?") == "1"
    assert bench.faults.struck == {"receiver_silent": 1}


def test_a_late_reply_answers_the_next_query_even_after_discarding():
    bench = bench_at()
    analyser = Text(bench)
    bench.faults.start("receiver_late", times=1)
    with pytest.raises(TimeoutError):
        analyser.ask("*IDN?", timeout_s=2)
    analyser.wire.discard_input()
    assert Text(bench).ask("*OPC?", timeout_s=0.1) == "1"
    assert analyser.ask("*OPC?").startswith("Keysight")


def test_a_cut_block_and_readings_that_are_not_numbers():
    bench = bench_at()
    analyser = zero_span(bench)
    bench.faults.start("receiver_cut_block", times=1)
    with pytest.raises(TimeoutError):
        analyser.sweep()
    analyser.wire.discard_input()
    bench.faults.start("receiver_not_a_number", times=1)
    assert np.sum(analyser.sweep() == np.float32(9.91e37)) == 74
    assert analyser.sweep().max() < 0


def test_a_link_that_drops_once_can_be_made_again_and_the_settings_stay():
    bench = bench_at()
    analyser = zero_span(bench)
    bench.faults.start("receiver_drops_link", times=1)
    with pytest.raises(ConnectionError):
        analyser.sweep()
    assert len(Text(bench).sweep()) == 740


def test_the_motor_runs_on_while_its_port_is_gone():
    bench = bench_at(spinning_rpm=150)
    motor = Motor(bench)
    bench.faults.start("platform_vanishes")
    for attempt in (lambda: motor(MST), lambda: Motor(bench)):
        with pytest.raises(ConnectionError):
            attempt()
    bench.faults.clear()
    assert Motor(bench)(GAP, 3) == 128000


def test_a_stray_byte_shifts_every_reply_until_the_input_is_flushed():
    bench = bench_at()
    motor = Motor(bench)
    bench.faults.start("platform_stray_byte", times=1)
    for _ in range(3):
        motor.wire.write(frame(GAP, 202))
        assert motor.wire.read(9, 1)[1:4] == b"\x02\x01\x64"
    motor.wire.discard_input()
    assert motor(GAP, 202) == 200


def test_a_platform_that_is_slow_and_ignores_two_stops():
    bench = bench_at()
    motor = Motor(bench)
    bench.faults.start("platform_slow")
    bench.faults.start("platform_ignores_stop", times=2)
    speeds_rpm = []
    for command in ((ROR, 0, 128000), (MST,), (ROR, 0, 0), (MST,)):
        motor(*command)
        bench.clock.sleep(5)
        speeds_rpm.append(bench.speed_rpm)
    assert speeds_rpm == pytest.approx([90, 90, 90, 0])


def test_the_devices_run_on_while_the_laptop_sleeps():
    bench = bench_at(spinning_rpm=150)
    analyser = zero_span(bench)
    Motor(bench)(SGP, 68, 2000)
    bench.clock.jump(3600, at_s=0.5)
    assert analyser.ask("INIT;*OPC?", timeout_s=2) == "1"
    assert bench.speed_rpm == 0
    assert bench.platform_deg == pytest.approx(900 * (2 + 2.5 / 2), abs=5)


def test_memory_is_flat():
    bench = bench_at(Corridor())
    analyser, motor = zero_span(bench, "SWE:POIN 101"), Motor(bench)
    motor(SGP, 68, 5000)

    def held_after(sweeps):
        for number in range(sweeps):
            motor(ROR, 0, 128000 + number)
            analyser.set(f"FREQ:CENT {28e9 + bench.clock.now_s()}")
            analyser.sweep()
        gc.collect()
        return tracemalloc.get_traced_memory()[0]

    tracemalloc.start()
    try:
        # The motor's past is trimmed once in 512 commands, so compare at the same phase.
        growth = -held_after(1100) + held_after(512)
    finally:
        tracemalloc.stop()
    assert growth < 20_000
