"""The bytes of the GRBL and text drivers, written out from the protocols and not from a run."""

import pytest
from pydantic import ValidationError

from beambook.instruments import InstrumentError, Link
from beambook.instruments.drivers import find_driver
from beambook.instruments.settings import PlatformSettings
from beambook.sim import VirtualClock


class Dialogue:
    """A wire that expects exactly these (request, reply) pairs, each with its own line ends."""

    def __init__(self, greeting="", **settings):
        self.left, self.unread, self.clock = [], greeting.encode(), VirtualClock()
        settings = PlatformSettings(address="COM3", **{"driver": "text"} | settings)
        link = Link("The platform", lambda: self, self.clock)
        self.platform = find_driver("platform", settings.driver)(link, settings)

    def __call__(self, act, *pairs):
        self.left = [(pair, "") if isinstance(pair, str) else pair for pair in pairs]
        result = act()
        assert self.left == []
        return result

    def write(self, data):
        request, reply = self.left.pop(0)
        assert data == request.encode("latin-1")
        self.unread += reply.encode("latin-1")

    def read(self, count, timeout_s):
        if not self.unread:
            self.clock.sleep(timeout_s)
            raise TimeoutError
        data, self.unread = self.unread[:count], self.unread[count:]
        return data


def status(state="Idle", place="MPos:0.000,0.000,0.000"):
    return "?", f"<{state}|{place}|FS:0,0>\r\n"


OK = "ok\r\n"
MARK = ("G21 G94 F2989\n", OK)


def modes(feed):
    return "$G\n", f"[GC:G0 G54 G17 G21 G90 G94 M5 M9 T0 F{feed} S0]\r\n{OK}"


def grbl(values="$22=1\r\n$101=40.000\r\n$111=7200.000\r\n", options="V", **settings):
    """Locked after its start, as a board with homing is. The platform is on Y."""
    banner = "\r\nGrbl 1.1h ['$' for help]\r\n[MSG:'$H'|'$X' to unlock]\r\n"
    talk = Dialogue(banner, driver="grbl", axis="Y", **settings)
    talk.read_back = talk(
        talk.platform.set_up,
        *[status("Alarm")] * 2,
        ("$X\n", f"[MSG:Caution: Unlocked]\r\n{OK}"),
        status(),
        ("$I\n", f"[VER:1.1h.20190825:]\r\n[OPT:{options},15,128]\r\n{OK}"),
        ("$$\n", values + OK),
        modes(0),
        status(),
        MARK,
        modes(2989),
    )
    return talk


def test_grbl_jogs_in_machine_units_a_minute_and_cancels_with_one_raw_byte():
    talk = grbl(units_per_deg=2)
    board = talk.platform
    assert board.identity == "GRBL 1.1h.20190825"
    assert talk.read_back == {"axis": "Y", "steps_per_deg": 80, "top_rpm": 10}
    talk(lambda: board.move_to(-45, 5), ("$J=G21 G53 Y-90.0000 F3600.000\n", OK))
    assert talk(board.position_deg, status("Jog", "MPos:7.000,-25.000,0.000")) == -12.5
    talk(board.stop, "\x85")
    assert talk(board.is_moving, status("Jog"))
    assert not talk(board.is_moving, status())
    with pytest.raises(InstrumentError, match="soft limits"):
        talk(
            lambda: board.move_to(5, 99),
            ("$J=G21 G53 Y10.0000 F7200.000\n", "error:15\r\n"),
            status(),
        )


def test_grbl_waits_for_the_offset_of_a_work_position_and_skips_messages():
    talk = grbl()
    with_offset = "?", "[MSG:Pgm End]\r\n<Idle|WPos:0.000,5.000,0.000|FS:0,0|WCO:0.0,30.0,0.0>\r\n"
    assert talk(talk.platform.position_deg, status(place="WPos:0.0,5.0,0.0"), with_offset) == 35


@pytest.mark.parametrize(("options", "home"), [("V", "$H\n"), ("VH", "$HY\n")])
def test_grbl_homes_one_axis_if_built_to_and_only_a_reset_ends_the_search(options, home):
    talk = grbl(options=options)
    talk(lambda: talk.platform.start_homing(True), status(), home)
    assert talk(talk.platform.is_homing)
    talk(talk.platform.stop, ("\x18", "ALARM:6\r\n\r\nGrbl 1.1h ['$' for help]\r\n"))


@pytest.mark.parametrize(
    "unasked",
    [
        "Grbl 1.1h ['$' for help]",
        "GrblHAL 1.1f ['$' or '$HELP' for help]",
        "Grbl 3.7 [FluidNC v3.7.8 (wifi) '$' for help]",
        "ALARM:3",
        "a banner that its owner has changed",
    ],
)
def test_grbl_loses_its_zero_on_any_restart_or_alarm(unasked):
    talk = grbl()
    talk(lambda: talk.platform.mark_zero(True), status(), status(), MARK, status())
    assert talk(talk.platform.knows_zero, modes(2989))
    talk.unread = f"\r\n{unasked}\r\n".encode()
    assert not talk(talk.platform.knows_zero, modes(0 if "owner" in unasked else 2989))


@pytest.mark.parametrize(
    ("values", "why"), [("$13=1\r\n", "inches"), ("$101=250.000\r\n", r"factory scale, \$101")]
)
def test_grbl_refuses_settings_that_would_scale_every_angle(values, why):
    with pytest.raises(InstrumentError, match=why):
        grbl(values)
    assert grbl("$101=250.000\r\n", units_per_deg=0.1).read_back["steps_per_deg"] == 25


def test_newport_esp():
    talk, fine = Dialogue(preset="newport-esp", axis="2"), ("TE?\r", "0\r\n")
    table = talk.platform
    talk(
        table.set_up,
        ("2MO?\r", "0\r\n"),
        ("TE?\r", "6\r\n"),
        *[fine] * 9,
        ("2SN?\r", "7\r\n"),
        "2MO\r",
        fine,
        ("VE?\r", "ESP301 Version 3.0.1 6/1/99\r\n"),
        ("2TP\r", "0.0000\r\n"),
    )
    talk(lambda: table.move_to(-90.5, 5), "2PA-90.5000\r", fine)
    # "Done" can come before the start, so the position must agree.
    talk(table.position_deg, ("2MD?\r", "1\r\n"), ("2TP\r", "0.0000\r\n"))
    assert table.under_way
    assert talk(table.position_deg, ("2MD?\r", "1\r\n"), ("2TP\r", "-90.5000\r\n")) == -90.5
    assert not table.under_way
    talk(table.stop, "2ST\r")
    talk(lambda: table.start_homing(True), "2OR1\r", fine)
    with pytest.raises(InstrumentError, match="'206'"):
        talk(lambda: table.move_to(0, 5), "2PA0.0000\r", ("TE?\r", "206\r\n"))


@pytest.mark.parametrize(
    ("preset", "at", "first", "unit"),
    [("ets-emcenter", "6A", ("6AERR?\n", "0\n"), " DEGREES"), ("ets-2090", "", "N2\n", "")],
)
def test_ets_lindgren_goes_far_in_parts_since_it_would_take_the_short_way(preset, at, first, unit):
    talk = Dialogue(preset=preset)
    table = talk.platform
    here = (f"{at}CP?\n", f"10.5{unit}\n")
    talk(table.set_up, first, (f"{at}*IDN?\n", "ETS-Lindgren, 7006-001\n"), here)
    assert talk(table.position_deg, here) == 10.5
    talk(lambda: table.move_to(210.5, 5), (f"{at}SK 110.5\n", "OK\n"))
    there = (f"{at}CP?\n", f"110.5{unit}\n")
    talk(table.position_deg, (f"{at}*OPC?\n", "0\n"), there)
    talk(table.position_deg, (f"{at}*OPC?\n", "1\n"), there, f"{at}SK 210.5\n")
    talk(table.stop, f"{at}ST\n")


def test_diamond_moves_by_steps_and_cannot_confirm_a_stop():
    talk = Dialogue(preset="diamond-d6050")
    table, setup = talk.platform, ("N-0cz00", "H4", "B1000", "E5000", "S8")
    talk(table.set_up, *((f"X0{command}\r", "x0>\r") for command in setup))
    talk(lambda: table.move_to(2, 5), ("X0RN+640\r", "x0>\r"))
    talk.clock.sleep(1)
    assert talk(table.position_deg, ("X0\r", "x0f\r")) == 2
    talk(lambda: table.move_to(-1, 5), ("X0RN-960\r", "x0>\r"))
    talk(table.stop, ("X0*\r", "x0>\r"))
    assert table.stop_in_doubt


def test_flir_echoes_at_first_and_gives_its_own_scale_and_limits():
    talk = Dialogue(preset="flir-ptu")
    table = talk.platform
    replies = {"ED ": "ED *", "FT ": "*", "CI ": "*", "V ": "* Pan-Tilt Controller v3.3.0"}
    replies |= {"PR ": "* 180.0", "PN ": "* -3000", "PX ": "* 3100", "PP ": "* 0"}
    talk(table.set_up, *((sent, f"{reply}\r\n") for sent, reply in replies.items()))
    assert table.travel_deg == (-150, 155)
    talk(lambda: table.move_to(125, 5), ("PP2500 ", "*\r\n"))
    assert talk(table.position_deg, ("PP ", "* 1000\r\n")) == 50
    talk(table.stop, ("H ", "*\r\n"))
    with pytest.raises(InstrumentError, match="!P"):
        talk(table.position_deg, ("PP ", "!P\r\n"))


def test_replies_may_end_in_nul_and_commands_keep_their_pause():
    commands = {
        "pause_s": 0.1,
        "keeps_position": True,
        "move": r"LD {target:.1f} DG NP GO\n",
        "position": {"send": "RP\n", "expect": "{number}"},
        "stop": "ST\n",
    }
    talk = Dialogue(commands=commands)
    assert talk(talk.platform.position_deg, ("RP\n", "12.5\0")) == 12.5
    talk(lambda: talk.platform.move_to(90, 5), "LD 90.0 DG NP GO\n")
    assert talk.clock.now_s() >= 0.1


def test_a_board_that_streams_its_position_is_read_at_its_latest_line():
    position = {"expect": "POS:{number},...;"}
    commands = {"move": "CMD:MOV:{target:.3f},0;", "position": position, "stop": "p"}
    talk = Dialogue("POS:0.0,0.0;", commands=commands | {"reply_end": ";", "keeps_position": True})
    talk(lambda: talk.platform.move_to(20, 5), ("CMD:MOV:20.000,0;", "POS:5.0,0.0;POS:9.5,0.0;"))
    assert talk(talk.platform.position_deg) == 9.5
    talk(talk.platform.stop, "p")


def test_relative_steps_round_the_running_total_and_never_the_step():
    commands = {"move": "{direction}{size:d}", "directions": ["R", "L"], "speed_deg_per_s": 50}
    talk = Dialogue(commands=commands, units_per_deg=10 / 3)
    talk(talk.platform.set_up)
    for angle_deg, sent in [(1, "R3"), (2, "R4"), (3, "R3"), (0, "L10")]:
        talk(lambda angle_deg=angle_deg: talk.platform.move_to(angle_deg, 5), sent)
        talk.clock.sleep(1)
        assert talk(talk.platform.position_deg) == pytest.approx(angle_deg, abs=0.15)


@pytest.mark.parametrize(
    ("commands", "why"),
    [
        ({"move": "GO\n"}, "move must send"),
        ({"move": "{target}{delta}"}, "move must send"),
        ({"move": "{direction}{size}"}, "two words"),
        ({"move": "{angle}"}, "none of target"),
        ({"move": "{target:999999d}"}, "needs a format"),
        ({"move": "{target}"}, "when a move ends"),
        ({"move": "{target}", "position": {"send": "?", "expect": "POS"}}, "one {number}"),
        ({"move": "{target}", "speed_deg_per_s": 5, "home": "H"}, "home needs arrived"),
        ({"move": "{target}", "speed_deg_per_s": 5, "stop": "{target}"}, "only move can"),
    ],
)
def test_a_description_that_cannot_work_is_refused_with_the_reason(commands, why):
    with pytest.raises(ValidationError, match=why):
        PlatformSettings(address="COM3", driver="text", commands=commands)
