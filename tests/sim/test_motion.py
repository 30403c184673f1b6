import math
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from beambook.sim.motion import Piece, Track, move, ramp

STILL = Piece(0.0, 0.0, 0.0)


def track_of(pieces):
    track = Track(pieces[0])
    track.replan(pieces)
    return track


def test_a_trapezoid_worked_by_hand():
    # 1 s and 5° to reach 10°/s, 0.5 s and 2.5° to stop, and 92.5° at 10°/s between.
    track = track_of(move(STILL, 100, 10, acceleration=10, braking=20))
    assert track.settles_s == pytest.approx(10.75)
    assert track.angles_deg(np.array([0.5, 1, 10.25, 20])) == pytest.approx([1.25, 5, 97.5, 100])


@given(
    speed=st.integers(-2000, 2000),
    target=st.floats(-1000, 1000),
    top=st.floats(10, 2000),
    acceleration=st.floats(10, 5000),
    braking=st.floats(10, 5000),
)
def test_a_move_from_any_state_arrives_without_a_jump(speed, target, top, acceleration, braking):
    pieces = move(Piece(0, 0, speed), target, top, acceleration, braking)
    assert pieces[-1][1:] == (target, 0, 0)
    for piece, following in pairwise(pieces):
        assert following.start_s >= piece.start_s
        assert piece.at(following.start_s)[:3] == pytest.approx(following[:3], abs=1e-6)
        assert abs(piece.speed_deg_s) <= max(top, abs(speed)) + 1e-9


def test_the_zero_mark_passes_once_a_turn_either_way():
    for sign in (1, -1):
        track = track_of(ramp(Piece(0, sign * 180, 0), sign * 720, 360))
        first_s = track.passes_zero_s(0)
        assert first_s == pytest.approx(1)
        assert track.passes_zero_s(first_s) == pytest.approx(math.sqrt(3))
        assert track.passes_zero_s(2) == pytest.approx(2.25)
    assert track_of(move(Piece(0, 10, 0), 350, 100, 100, 100)).passes_zero_s(0) == math.inf


def test_the_furthest_angle_outlives_the_pieces_that_are_forgotten():
    track = track_of(ramp(Piece(0, 0, 100), -100, 100))
    for second in range(2, 5000):
        track.replan(ramp(track.at(second), 0, 100))
    assert track.extremes_deg(5000) == pytest.approx((-50, 50))
