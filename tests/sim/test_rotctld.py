import pytest
from sim_talk import Text, bench_at


def rotator(**settings):
    bench = bench_at(platform="rotctld", **settings)
    return bench, Text(bench, "platform")


@pytest.mark.parametrize(
    ("sent", "reply"),
    [
        ("P 90 0", "RPRT 0\n"),
        ("p", "4.52\n0.00\n"),
        ("S\nK\nR 1\nM 16 50", "RPRT 0\n" * 4),
        ("_", "SIMULATED rotator\n"),
        ("+p", "get_pos:\nAzimuth: 4.52\nElevation: 0.00\nRPRT 0\n"),
        ("+\\get_pos", "get_pos:\nAzimuth: 4.52\nElevation: 0.00\nRPRT 0\n"),
        (";p", "get_pos:;Azimuth: 4.52;Elevation: 0.00;RPRT 0\n"),
        ("+P 10 0", "set_pos: 10 0\nRPRT 0\n"),
        ("P 500 0\nP abc 0\nP nan 0", "RPRT -1\n" * 3),
        (
            "\\dump_state",
            "1\n603\nmin_az=-180.000000\nmax_az=450.000000\nmin_el=0.000000\nmax_el=90.000000\n"
            "south_zero=0\nrot_type=AzEl\ndone\n",
        ),
        ("Z\n\\bogus\nS", "RPRT 0\n"),
        ("P 10\np", "RPRT -1\n"),
    ],
)
def test_transcripts(sent, reply):
    _, talker = rotator(start_deg=4.52)
    talker.send(sent)
    assert talker.wire.read(len(reply), 1).decode() == reply
    with pytest.raises(TimeoutError):
        talker.wire.read(1, 1)


def test_q_closes_the_connection():
    with pytest.raises(ConnectionError):
        rotator()[1].ask("q")


def test_it_slews_at_six_degrees_a_second_and_may_be_mirrored_and_coarse():
    bench, talker = rotator(reversed=True, rotator_step_deg=1.0)
    talker.ask("P 30.4 0")
    bench.clock.sleep(2.1)
    assert (talker.ask("p"), talker.line()) == ("12.00", "0.00")
    bench.clock.sleep(10)
    assert bench.azimuth_deg == pytest.approx(330)


def test_a_stalled_rotator_says_where_it_is_and_goes_on_when_freed():
    bench, talker = rotator()
    talker.ask("P 60 0")
    bench.faults.start("platform_stalls", at_s=1.1, for_s=20)
    bench.clock.sleep(15)
    assert float(talker.ask("p")) == pytest.approx(6, abs=0.02)
    bench.clock.sleep(20)
    assert bench.azimuth_deg == pytest.approx(60)


@pytest.mark.parametrize(("model", "reached_deg"), [(603, 330), (1, -30)])
def test_a_gs232_takes_a_negative_angle_the_long_way_round(model, reached_deg):
    bench, talker = rotator(rotator_model=model)
    talker.ask("P -30 0")
    bench.clock.sleep(60)
    assert float(talker.ask("p")) == bench.platform_deg == reached_deg
