from functools import partial

import pytest
from rigs import served
from turntables import bench_of, rig_of, settings_of

from beambook.acquisition.console import try_on_wire
from beambook.learning import InputError


def console(kind, bench, note=None, **platform):
    wire = partial(bench.connect, "platform")
    return partial(try_on_wire, settings_of(kind, bench, **platform), wire, bench.clock, note)


@pytest.mark.parametrize("kind", ["home-built", "grbl", "newport-esp"])
def test_each_exchange_can_be_tried_without_a_receiver(kind):
    bench = bench_of(kind, start_deg=-15)
    bench.faults.start("receiver_drops_link")
    attempt = console(kind, bench)
    assert "SIMULATED" in attempt("connect").said
    assert attempt("position").said == "It reads 0.00°. Its zero is not known yet."
    assert (attempt("move").worked, bench.platform_deg) == (True, pytest.approx(-5, abs=0.05))
    assert "cut a move short" in attempt("stop").said
    assert (attempt("home").worked, bench.platform_deg) == (True, pytest.approx(0, abs=0.05))


def test_a_wrong_command_is_shown_with_the_boards_answer():
    wrong = {"move": "GO {delta:d}\n", "position": {"send": "POS?\n", "expect": "AT {number}"}}
    attempt = console("home-built", bench_of("home-built"), commands=wrong | {"start_s": 2})
    tried = attempt("position")
    assert not tried.worked
    assert tried.lines == (r"< Turntable SIMULATED ready\r\n", r"> POS?\n", r"< POS 0\r\n")
    assert r"< ERR unknown\r\n" in attempt("send", r"HELLO\n").lines


@pytest.mark.parametrize(
    ("kind", "text"),
    [
        ("grbl without switch", "$J=G91 X900 F600"),
        ("grbl", "$H"),
        ("home-built", r"MOVE CW 9000\n"),
        ("blind", r"MOVE CW 9000\n"),
    ],
)
def test_own_text_that_starts_the_motor_ends_in_a_stop_and_costs_the_zero(tmp_path, kind, text):
    bench, note = bench_of(kind), tmp_path / "note.json"
    with rig_of(kind, bench, note):
        start_deg = bench.platform_deg
    tried = console(kind, bench, note)("send", text)
    assert tried.alarm == ("NOT CONFIRMED" in tried.said) == (kind == "blind")
    bench.clock.sleep(0.2 * tried.alarm)
    assert (bench.speed_rpm, bench.platform_deg > start_deg + 10) == (0, True)
    with rig_of(kind, bench, note, zero=False) as rig:
        assert not rig.mount.driver.knows_zero()


@pytest.mark.parametrize("asked", [("spin",), ("send",), ("send", "90°"), ("move", "90")])
def test_a_request_that_makes_no_sense_is_refused(asked):
    with pytest.raises(InputError):
        console("grbl", bench_of("grbl"))(*asked)


def test_the_command_shows_the_lines_of_a_served_controller(beambook, tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    with served(tmp_path / "rig.toml", platform="flir-ptu"):
        status, out, _ = beambook("rig", "try", tmp_path / "rig.toml", "position")
        assert (status, out.splitlines()[-1]) == (0, "It reads -20.01°.")
        assert "> PP \n< * -389\\r" in out
        assert beambook("rig", "try", tmp_path / "rig.toml", "home")[0] == 3
