"""Each fault of the instruments, passing and lasting, in each kind of run."""

import numpy as np
import pytest
from rigs import INDEX, NO_JOINT, STEP, StopAfter, connected, make_bench, worst_angle_error_deg

from beambook.acquisition import Block, Notice, Place, StorageError, capture, monitor, validate
from beambook.acquisition.campaign.store.writer import ScanWriter
from beambook.acquisition.events import Probes
from beambook.instruments import InstrumentError, SafetyError
from beambook.learning import Beam, Codebook
from beambook.sim import Lobe

LOBE = Lobe(100.0)
HERE = Place("here")
CODEBOOK = Codebook((Beam(40, 30), Beam(100, 10), Beam(200, 60)))
WAYS = {"timestamps": {}, "index": INDEX, "step": STEP, "passes": NO_JOINT}

PASSING = {
    "receiver_silent": {"for_s": 2.5},
    "receiver_late": {"times": 1},
    "receiver_cut_block": {"times": 1},
    "receiver_drops_link": {"for_s": 1.0},
    "platform_vanishes": {"for_s": 1.0},
    "platform_silent": {"for_s": 1.5},
    "platform_late": {"times": 3},
    "platform_stray_byte": {"times": 3},
    "platform_stalls": {"for_s": 4.0},
}
LASTING = {
    "receiver_silent": "receiver at simulator does not answer",
    "receiver_late": "receiver at simulator does not answer",
    "receiver_cut_block": "receiver at simulator",
    "receiver_drops_link": "receiver at simulator cannot be reached",
    "platform_vanishes": "MAY STILL BE TURNING.*platform at simulator cannot be reached",
    "platform_silent": "MAY STILL BE TURNING.*platform at simulator does not answer",
    "platform_stray_byte": "platform at simulator sent a reply that makes no sense",
    "platform_stalls": "platform stalled",
}


class Strike(StopAfter):
    """Starts a fault a moment after the run's first block or probe."""

    def __init__(self, bench, fault, blocks=np.inf, delay_s=0.13, **how):
        super().__init__(blocks)
        self._strike = lambda: bench.faults.start(fault, at_s=bench.clock.now_s() + delay_s, **how)

    def __call__(self, event):
        super().__call__(event)
        if self._strike and isinstance(event, Block | Probes):
            self._strike()
            self._strike = None


def run(kind, rig, campaign, watch):
    if kind == "capture":
        return capture(rig, campaign, HERE, seconds=4, watch=watch)
    if kind == "validate":
        return validate(rig, campaign, CODEBOOK, HERE, seconds=2, watch=watch)
    return monitor(rig, watch, watch)


def assert_true_and_safe(blocks, bench):
    time_s = np.concatenate([block.time_s for block in blocks])
    assert np.all(np.diff(time_s) > 0), "a sample came twice"
    assert max(worst_angle_error_deg(block, LOBE) for block in blocks) < 1.5
    assert (bench.speed_rpm, bench.source_on) == (0, False)


@pytest.mark.parametrize("way", WAYS.values(), ids=WAYS)
@pytest.mark.parametrize("fault", PASSING)
def test_a_capture_outlives_a_passing_fault_and_records_its_gap(campaign, fault, way):
    bench = make_bench(LOBE, source=True)
    with connected(bench, way, {"scan": {"sector_deg": (60, 140)}} if way is STEP else {}) as rig:
        scan = run("capture", rig, campaign, Strike(bench, fault, **PASSING[fault]))
    samples = campaign.samples(scan)
    assert scan.status == "complete"
    assert scan.coverage > 0.97
    assert_true_and_safe([samples], bench)
    (gap,) = scan.gaps
    assert gap.end_s - gap.start_s > 0.5
    assert not np.any((samples.time_s > gap.start_s + 1e-6) & (samples.time_s < gap.end_s - 1e-6))


@pytest.mark.parametrize("kind", ["monitor", "validate"])
@pytest.mark.parametrize("fault", PASSING)
def test_monitoring_and_validation_outlive_a_passing_fault(campaign, fault, kind):
    bench = make_bench(LOBE, source=True)
    watch = Strike(bench, fault, 20, **PASSING[fault])
    with connected(bench) as rig:
        result = run(kind, rig, campaign, watch)
    assert "Trying again" in watch.of(Notice)[0].text
    assert_true_and_safe(watch.blocks, bench)
    if kind == "validate":
        assert (result.beam, result.success) == (1, True)
        assert result.readings_dbm[1] == pytest.approx(-40.91, abs=0.15)


@pytest.mark.parametrize("kind", ["capture", "monitor", "validate"])
@pytest.mark.parametrize("fault", LASTING)
def test_a_lasting_fault_gives_one_message_and_the_next_run_goes_on(campaign, fault, kind):
    bench = make_bench(LOBE, source=True)
    with connected(bench) as rig:
        earlier = capture(rig, campaign, Place("earlier"), seconds=1)
        content, started_s = earlier.path.read_bytes(), bench.clock.now_s()
        with pytest.raises(InstrumentError, match=LASTING[fault]):
            run(kind, rig, campaign, Strike(bench, fault))
        assert bench.clock.now_s() - started_s < 40
        bench.faults.clear()
        bench.clock.sleep(6)
        assert (bench.speed_rpm, bench.source_on) == (0, False)
        assert capture(rig, campaign, HERE).pattern.peak_azimuth_deg == 100
    assert earlier.path.read_bytes() == content
    assert campaign.validations() == []
    if kind == "capture":
        broken = campaign.scans()[1]
        assert broken.status == "interrupted"
        assert worst_angle_error_deg(campaign.samples(broken), LOBE) < 1.5
        assert "Gave up" in (campaign.folder / "log.txt").read_text(encoding="utf-8")


@pytest.mark.parametrize("kind", ["capture", "monitor", "validate"])
def test_a_platform_that_never_reaches_speed_stores_nothing(campaign, kind):
    bench = make_bench(LOBE)
    bench.faults.start("platform_slow")
    with connected(bench) as rig, pytest.raises(InstrumentError, match=r"speed"):
        run(kind, rig, campaign, StopAfter())
    assert bench.speed_rpm == 0
    assert sum(scan.samples for scan in campaign.scans()) == 0


@pytest.mark.parametrize("kind", ["capture", "monitor", "validate"])
def test_an_ignored_stop_is_repeated(campaign, kind):
    bench = make_bench(LOBE, heartbeat=False)
    with connected(bench) as rig:
        run(kind, rig, campaign, Strike(bench, "platform_ignores_stop", 3, times=6))
    assert bench.faults.struck["platform_ignores_stop"] == 6
    assert bench.speed_rpm == 0


@pytest.mark.parametrize("kind", ["capture", "monitor", "validate"])
def test_a_stop_that_fails_is_an_alarm_and_the_source_still_goes_off(campaign, kind):
    bench = make_bench(LOBE, source=True)
    with connected(bench) as rig, pytest.raises(SafetyError, match="MAY STILL BE TURNING"):
        run(kind, rig, campaign, Strike(bench, "platform_ignores_stop", 3))
    assert not bench.source_on
    assert [scan.status for scan in campaign.scans()] == ["complete"] * (kind != "monitor")
    assert len(campaign.validations()) == (kind == "validate")


def test_a_source_that_cannot_be_switched_off_is_an_alarm_and_the_motor_still_stops(campaign):
    bench = make_bench(LOBE, source=True)
    with connected(bench) as rig, pytest.raises(SafetyError, match="SOURCE MAY STILL BE ON"):
        run("capture", rig, campaign, Strike(bench, "source_drops_link"))
    assert (bench.speed_rpm, bench.source_on) == (0, True)


def test_a_source_whose_link_dropped_for_a_while_is_switched_off(campaign):
    bench = make_bench(LOBE, source=True)
    with connected(bench) as rig:
        run("capture", rig, campaign, Strike(bench, "source_drops_link", for_s=1))
    assert not bench.source_on


@pytest.mark.parametrize("way", WAYS.values(), ids=WAYS)
@pytest.mark.parametrize("heartbeat", [True, False])
def test_a_laptop_that_sleeps_puts_no_sample_at_a_wrong_angle(campaign, way, heartbeat):
    for delay_s in np.linspace(0.0005, 0.52, 9):
        bench = make_bench(LOBE, heartbeat=heartbeat, source=True)
        watch = StopAfter(
            on_first=lambda b=bench, d=delay_s: b.clock.jump(60.123, at_s=b.clock.now_s() + d)
        )
        with connected(bench, way, {"scan": {"sector_deg": (80, 120)}}) as rig:
            scan = capture(rig, campaign, HERE, seconds=2, watch=watch)
        assert scan.status == "complete"
        assert_true_and_safe([campaign.samples(scan)], bench)


def test_a_short_slip_of_the_platform_spoils_no_sample(campaign):
    for delay_s in np.linspace(0.01, 0.5, 12):
        bench = make_bench(LOBE, source=True)
        with connected(bench) as rig:
            watch = Strike(bench, "platform_stalls", delay_s=delay_s, for_s=0.005)
            scan = run("capture", rig, campaign, watch)
        assert_true_and_safe([campaign.samples(scan)], bench)


@pytest.mark.parametrize("error", [StorageError("The disk is full."), KeyboardInterrupt()])
@pytest.mark.parametrize("kind", ["capture", "validate"])
def test_the_rig_is_left_safe_when_storing_fails(campaign, monkeypatch, kind, error):
    append = ScanWriter.append

    def fail_on_third(writer, block):
        if writer.samples >= 740:
            raise error
        append(writer, block)

    monkeypatch.setattr(ScanWriter, "append", fail_on_third)
    bench = make_bench(LOBE, source=True, heartbeat=False)
    with connected(bench) as rig, pytest.raises(type(error)):
        run(kind, rig, campaign, None)
    assert (bench.speed_rpm, bench.source_on) == (0, False)
    assert campaign.scans()[0].samples == 740


def test_a_second_ctrl_c_does_not_cut_the_clean_up_short(campaign, monkeypatch):
    bench = make_bench(LOBE, source=True, heartbeat=False)
    sleep, presses = bench.clock.sleep, [KeyboardInterrupt, KeyboardInterrupt]

    def interrupted_sleep(seconds):
        if presses:
            raise presses.pop()
        sleep(seconds)

    watch = StopAfter(on_first=lambda: monkeypatch.setattr(bench.clock, "sleep", interrupted_sleep))
    with connected(bench) as rig, pytest.raises(KeyboardInterrupt):
        run("capture", rig, campaign, watch)
    assert (presses, bench.speed_rpm, bench.source_on) == ([], 0, False)
    assert campaign.scans()[0].status == "aborted"
