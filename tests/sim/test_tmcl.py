import pytest
from sim_talk import GAP, GGP, MST, MVP, RFS, ROL, ROR, SAP, SGP, TURN, Motor, bench_at, frame


def rig(**settings):
    bench = bench_at(**settings)
    return bench, Motor(bench)


def test_frames_as_the_manual_prints_them():
    wire = bench_at(start_position=-5).connect("platform")
    for request, reply in [
        ("01 06 01 00 00 00 00 00 08", "02 01 64 06 FF FF FF FB 65"),
        ("01 09 44 00 00 00 03 E8 39", "02 01 64 09 00 00 03 E8 5B"),
        ("01 01 00 00 00 01 F4 00 F7", "02 01 64 01 00 01 F4 00 5D"),
        ("01 03 00 00 00 00 00 00 04", "02 01 64 03 00 00 00 00 6A"),
        ("01 03 00 00 00 00 00 00 05", "02 01 01 03 00 00 00 00 07"),
        ("01 88 00 00 00 00 00 00 89", b"\x021260V110".hex()),
    ]:
        wire.write(bytes.fromhex(request))
        assert wire.read(9, 1) == bytes.fromhex(reply)


@pytest.mark.parametrize(
    ("request_fields", "status"),
    [
        ((99,), 2),
        ((GAP, 100), 3),
        ((SAP, 3, 1), 3),
        ((MVP, 7), 3),
        ((SAP, 140, 9), 4),
        ((MST, 0, 0, 1), 4),
    ],
)
def test_refusals(request_fields, status):
    assert rig()[1].exchange(*request_fields) == (status, 0)


def test_another_address_and_half_a_frame_get_no_reply():
    _, motor = rig()
    motor.wire.write(frame(GAP, 1, address=2) + b"\x01\x06")
    with pytest.raises(TimeoutError):
        motor.wire.read(1, 1)
    assert motor(GAP, 202) == 200


def test_an_exchange_at_9600_baud_takes_19_ms():
    bench, motor = rig(baud=9600)
    assert motor(GGP, 65) == 0
    assert bench.clock.now_s() == pytest.approx(0.019, abs=0.0005)


def test_it_replies_at_once_and_then_ramps():
    bench, motor = rig()
    motor(ROR, 0, 128000)
    bench.clock.sleep(1)
    assert motor(GAP, 3) == pytest.approx(51200, abs=150)
    bench.clock.sleep(2)
    assert (motor(GAP, 3), bench.speed_rpm) == (128000, pytest.approx(150))
    motor(MST)
    braking_from_deg = bench.platform_deg
    bench.clock.sleep(3)
    assert bench.platform_deg - braking_from_deg == pytest.approx(900 * 2.5 / 2, abs=1.5)
    assert bench.speed_rpm == motor(GAP, 3) == 0


@pytest.mark.parametrize(
    ("settings", "exponent", "angle_deg"),
    [({}, 8, 90), ({"reversed": True}, 8, -90), ({"gearing": 2.5}, 8, 36), ({}, 6, 360)],
)
def test_what_12800_steps_turn(settings, exponent, angle_deg):
    bench, motor = rig(**settings)
    motor(SAP, 140, exponent)
    motor(MVP, 0, 12800)
    assert motor(GAP, 8) == 0
    bench.clock.sleep(2)
    assert (motor(GAP, 8), motor(GAP, 1), motor(GAP, 209)) == (1, 12800, 12800)
    assert bench.platform_deg == pytest.approx(angle_deg)


def test_the_counter_wraps_and_the_platform_does_not_notice():
    bench, motor = rig(start_position=2**31 - 100)
    motor(MVP, 1, TURN)
    bench.clock.sleep(3)
    assert motor(GAP, 1) == -(2**31) - 100 + TURN
    assert bench.travelled_deg == pytest.approx((0, 360))


def test_internal_units_turn_at_another_speed():
    bench, motor = rig(internal_units=True)
    motor(ROL, 0, 128000)
    bench.clock.sleep(5)
    assert (motor(GAP, 255), motor(GAP, 3)) == (0, -128000)
    assert bench.speed_rpm == pytest.approx(-150 * 16e6 / 2**24)


@pytest.mark.parametrize(
    ("mode", "settings", "mark_deg"),
    [(7, {}, 360), (8, {}, 0), (7, {"reversed": True}, 0), (7, {"start_deg": 720.2}, 720)],
)
def test_homing_ends_on_the_mark_with_the_counter_at_zero(mode, settings, mark_deg):
    bench, motor = rig(**{"start_deg": 25.0, "start_position": 777} | settings)
    motor(SAP, 193, mode)
    motor(RFS, 0)
    assert motor(RFS, 2)
    bench.clock.sleep(10)
    assert [motor(RFS, 2), motor(GAP, 1), motor(GAP, 209), motor(GAP, 9)] == [0, 0, 0, 1]
    assert bench.platform_deg == pytest.approx(mark_deg)


def test_a_search_for_an_end_switch_runs_until_it_is_aborted():
    bench, motor = rig()
    motor(RFS, 0)
    bench.clock.sleep(100)
    assert motor(RFS, 2) and bench.speed_rpm == pytest.approx(-60)
    motor(RFS, 1)
    bench.clock.sleep(2)
    assert motor(RFS, 2) == bench.speed_rpm == 0


@pytest.mark.parametrize(("heartbeat", "final_rpm"), [(True, 0), (False, 60)])
def test_the_heartbeat_stops_a_motor_that_nobody_talks_to(heartbeat, final_rpm):
    bench, motor = rig(heartbeat=heartbeat)
    motor(SGP, 68, 1000)
    for _ in range(2):
        motor(ROR, 0, TURN)
        for _ in range(5):
            bench.clock.sleep(0.9)
            speed = motor(GAP, 3)
        assert speed == TURN
        bench.clock.sleep(2.1)
        assert bench.speed_rpm == pytest.approx(final_rpm)


def test_found_spinning_and_what_a_power_cut_forgets():
    bench, motor = rig(spinning_rpm=150, gearing=2)
    assert (motor(GAP, 3), motor(GGP, 7, motor=2)) == (256000, 0)
    motor(SGP, 7, -123, motor=2)
    assert motor(GGP, 7, motor=2) == -123
    bench.power_cycle_platform()
    bench.clock.sleep(1)
    assert motor(GGP, 7, motor=2) == bench.speed_rpm == 0
    assert motor(GGP, 132) == pytest.approx(1000, abs=5)


@pytest.mark.parametrize("encoder", [True, False])
def test_a_stall_shows_only_on_the_encoder_and_loses_steps_for_good(encoder):
    bench, motor = rig(spinning_rpm=60, encoder=encoder)
    bench.faults.start("platform_stalls", at_s=1, for_s=0.25)
    bench.clock.sleep(1.1)
    assert (motor(GAP, 3), bench.speed_rpm) == (TURN, 0)
    motor(MVP, 0, 5 * TURN)
    bench.clock.sleep(10)
    assert (motor(GAP, 1), motor(GAP, 209)) == (5 * TURN, 4.75 * TURN if encoder else 0)
    assert bench.azimuth_deg == pytest.approx(270)


def test_the_deviation_limit_stops_a_stalled_motor():
    bench, motor = rig(spinning_rpm=60)
    motor(SAP, 212, 500)
    bench.faults.start("platform_stalls")
    bench.clock.sleep(0.1)
    assert [motor(GAP, 207), motor(GAP, 2)] == [2, 0]
