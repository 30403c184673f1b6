"""Clients that we did not write drive the GRBL board and the Newport controller, in real time."""

import sys
from contextlib import closing

import pytest
from sim_talk import until

from beambook.sim import Bench, BenchSettings, Lobe, RealClock, serve

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="they open only real ports")


@pytest.mark.filterwarnings("ignore:It is not known whether:FutureWarning")
def test_pymeasure_moves_and_homes_the_esp300():
    from pymeasure.adapters import SerialAdapter
    from pymeasure.instruments.newport import ESP300

    bench = Bench(Lobe(0.0), RealClock(), BenchSettings(platform="newport-esp", start_deg=2))
    line = {"write_termination": "\r", "read_termination": "\r\n", "timeout": 30}
    with serve(bench) as addresses, closing(SerialAdapter(addresses.platform, **line)) as port:
        controller = ESP300(port)
        axis = controller.x
        axis.position = 3
        assert controller.error == 113  # The motor is off.
        axis.enable()
        axis.position = 3
        until(lambda: axis.motion_done)
        assert (axis.position, axis.units) == (3, "degree")
        assert bench.platform_deg == pytest.approx(5)
        axis.home()
        until(lambda: axis.motion_done)
        assert (axis.position, controller.error) == (0, 0)
        assert bench.platform_deg == pytest.approx(0)


@pytest.mark.filterwarnings("ignore::DeprecationWarning", "ignore::SyntaxWarning")
def test_grbl_streamer_jogs_the_board_and_cuts_a_jog_short():
    from grbl_streamer import GrblStreamer

    made = BenchSettings(
        platform="grbl", start_deg=0, resets_on_opening=False, grbl_settings=((22, 0),)
    )
    bench, events = Bench(Lobe(0.0), RealClock(), made), []
    with serve(bench) as addresses:
        sender = GrblStreamer(lambda name, *_: events.append(name))
        sender.poll_interval = 0.02
        sender.cnect(addresses.platform)
        try:
            until(lambda: "on_boot" in events)
            sender.poll_start()
            sender.send_immediately("$J=G21 G53 X12.5 F3600")
            until(lambda: (sender.cmode, sender.cmpos[0]) == ("Idle", 12.5))
            assert bench.platform_deg == pytest.approx(12.5)
            sender.send_immediately("$J=G21 G91 X-9000 F600")
            until(lambda: sender.cmode == "Jog" and sender.cmpos[0] < 12)
            sender.hold()
            until(lambda: sender.cmode == "Idle")
            assert bench.speed_rpm == 0
            assert sender.cmpos[0] == pytest.approx(bench.platform_deg, abs=0.02)
            assert "on_error" not in events
        finally:
            sender.disconnect()
