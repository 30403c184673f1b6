"""Devices that lack a command, or answer in another way than the simulator's usual ones."""

import pytest
from mishaps import At
from rigs import StopAfter, connected, make_bench, off_deg, worst_angle_error_deg
from turntables import bench_of, rig_of, settings_of

from beambook.acquisition import Notice, Place, capture
from beambook.acquisition.steering import home
from beambook.instruments import InstrumentError
from beambook.sim import Lobe

LOBE = Lobe(100, peak_dbm=-25, floor_db=-35, width_deg=30)


def scan_of(rig, campaign, watch=None):
    scan = capture(rig, campaign, Place("here"), seconds=2, sector_deg=(70, 130), watch=watch)
    assert scan.quality.good
    assert abs(off_deg(scan.pattern.peak_azimuth_deg, 100)) <= 2.5
    assert scan.pattern.peak_power_dbm == pytest.approx(-25, abs=0.5)
    return scan


def rewire(bench, replies):
    """The platform answers these lines so, and does nothing else about them."""
    board = bench.ports["platform"].device
    usual = board.obey
    board.obey = lambda line: board.say(*replies[line]) if line in replies else usual(line)
    return board


def without(bench, *words):
    actions = bench.ports["receiver"].device._actions
    for notation in [key for key in actions if any(word in key for word in words)]:
        del actions[notation]
    return bench


@pytest.mark.parametrize(
    ("kind", "lacks", "doubts"),
    [
        ("vna", ("SLOPe", "AVERage"), 0),
        ("vna-rs", ("SLOPe", "SWEep:COUNt", "HARDware", "CONFigure"), 1),
        ("vna-cmt", ("SLOPe", "SPLit", "COUPle"), 2),
        ("vna-fieldfox", (":ALC",), 0),
    ],
)
def test_a_setting_that_a_vna_lacks_is_skipped(campaign, kind, lacks, doubts):
    with connected(bench := without(make_bench(LOBE, receiver=kind), *lacks)) as rig:
        scan_of(rig, campaign, seen := StopAfter())
    assert [" cannot tell " in notice.text for notice in seen.of(Notice)] == [True] * doubts
    assert not bench.source_on


@pytest.mark.parametrize(("lacks", "named"), [("OUTPut", "OUTP OFF"), ("BWIDth", "SENS:BWID")])
def test_a_vna_that_lacks_a_needed_command_is_refused_with_it(lacks, named):
    bench = without(make_bench(receiver="vna-fieldfox"), lacks)
    with pytest.raises(InstrumentError, match=named), connected(bench):
        pass


@pytest.mark.parametrize(
    "replies",
    [{"$I": ["error:3"], "$G": ["error:3"]}, {"$G": ["[GC:G0 G54 G21 G90 F0 S0]", "ok"]}],
)
def test_a_grbl_that_keeps_no_feed_rate_is_still_homed_after_a_restart(campaign, replies):
    rewire(bench := bench_of("grbl", LOBE), replies)
    restart = At(0.3, lambda: bench.faults.start("platform_restarts", for_s=0.02))
    with rig_of("grbl", bench) as rig:
        scan_of(rig, campaign, restart)
    assert bench.platform_deg == pytest.approx(0, abs=0.1)


def test_an_ok_at_the_start_of_a_search_is_not_its_end():
    board = (bench := bench_of("grblhal")).ports["platform"].device
    board.search_begins = lambda: board.say("ok")
    with rig_of("grblhal", bench) as rig:
        home(rig)
    assert bench.platform_deg == pytest.approx(0, abs=0.05)


def test_a_grblhal_that_was_left_on_its_limit_is_unlocked():
    (bench := bench_of("grblhal")).ports["platform"].device.hit_limit()
    with rig_of("grblhal", bench) as rig:
        home(rig)
    assert bench.platform_deg == pytest.approx(0, abs=0.05)


def test_an_emergency_stop_is_named():
    rewire(bench := bench_of("grblhal"), {"$X": ["error:79"]})
    with pytest.raises(InstrumentError, match="emergency stop"), rig_of("grblhal", bench):
        pass


def test_a_report_that_nobody_asked_for_is_never_taken_for_a_fresh_one(campaign):
    with rig_of("fluidnc", bench_of("fluidnc", LOBE)) as rig:
        scan_of(rig, campaign, seen := StopAfter())
    assert max(worst_angle_error_deg(block, LOBE) for block in seen.blocks) < 1.5


@pytest.mark.parametrize(
    ("kind", "replies"),
    [("ets-2090", {"*IDN?": ["2090-TT"]}), ("ets-emcenter", {"6A*IDN?": ["ERROR 1"]})],
)
def test_a_turntable_with_another_name_is_used(campaign, kind, replies):
    rewire(bench := bench_of(kind, LOBE), replies)
    with rig_of(kind, bench) as rig:
        scan_of(rig, campaign)
        assert "SIMULATED" not in rig.identities["platform"]


def test_a_preset_may_be_given_another_line_end(campaign):
    (bench := bench_of("ets-emcenter", LOBE)).ports["platform"].device.ends = b"\r"
    with rig_of("ets-emcenter", bench, commands={"send_end": "\r"}) as rig:
        scan_of(rig, campaign)


def test_a_blind_board_may_use_one_word_for_understood_and_for_arrived(campaign):
    board = (bench := bench_of("blind", LOBE)).ports["platform"].device
    write = board.write
    board.write = lambda text: write(text.replace("DONE", "OK"))
    move = {"send": "MOVE {direction} {size:d}\n", "expect": "OK"}
    commands = {"move": move, "directions": ["CW", "CCW"], "arrived": {"expect": "OK"}}
    with rig_of("blind", bench, commands=commands | {"start_s": 3}) as rig:
        scan_of(rig, campaign)


def test_a_board_may_give_no_position_before_its_set_up(campaign):
    replies = {"POS?": ["ERR local"]}
    board = rewire(bench := bench_of("home-built", LOBE), replies)
    local = board.obey
    board.obey = lambda line: replies.clear() if line == "REMOTE" else local(line)
    commands = settings_of("home-built", bench).platform.commands.model_dump()
    with rig_of("home-built", bench, commands=commands | {"setup": "REMOTE\n"}) as rig:
        scan_of(rig, campaign)


@pytest.mark.parametrize("speed", [None, 5])
def test_a_board_that_reports_its_target_is_doubted_unless_its_speed_is_given(campaign, speed):
    board = (bench := bench_of("ets-2090", LOBE)).ports["platform"].device
    usual = rewire(bench, replies := {"CP?": [f"{board.count_deg}"]}).obey

    def obey(line):
        if line.startswith("SK"):
            replies["CP?"] = [line[3:]]
        usual(line)

    board.obey = obey
    position = {"send": "CP?\n", "expect": "{number}"}
    commands = {"move": "SK {target:.1f}\n", "position": position, "stop": "ST\n"}
    commands |= {"keeps_position": True, "speed_deg_per_s": speed}
    with rig_of("ets-2090", bench, preset=None, commands=commands) as rig:
        if speed:
            scan_of(rig, campaign, seen := StopAfter())
        else:
            capture(rig, campaign, Place("here"), sector_deg=(70, 90), watch=(seen := StopAfter()))
    assert any("may report its target" in notice.text for notice in seen.of(Notice)) != bool(speed)
