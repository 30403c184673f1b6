import inspect
from typing import get_type_hints

import pytest

from beambook.acquisition import Campaign
from beambook.cli.app import app
from beambook.cli.numbers import number


def commands_of(group):
    yield from (command.callback for command in group.registered_commands)
    for inner in group.registered_groups:
        yield from commands_of(inner.typer_instance)


def test_every_number_is_read_alike():
    for command in commands_of(app):
        hints = get_type_hints(command, include_extras=True)
        for name, plain in get_type_hints(command).items():
            if "float" in inspect.formatannotation(plain):
                assert hints[name].__metadata__[0].parser is number, (command, name)


def test_a_decimal_comma_is_a_decimal_point(beambook, tmp_path):
    flags = "--rig sim --location A --distance 27,5 --heading −2,5 --seconds 0,5 --sector 10,5 90"
    status, _, errors = beambook("capture", tmp_path / "c", *flags.split())
    assert status == 0, errors
    (scan,) = Campaign.open(tmp_path / "c").scans()
    assert (scan.details.place.distance_m, scan.details.place.heading_deg % 360) == (27.5, 357.5)
    assert "points 357.5°" in beambook("rig", "jog", "sim", "-2,5")[1]


@pytest.mark.parametrize("text", ["1,2,3", "5dB", ""])
def test_what_is_no_number_is_refused_by_its_flag(beambook, text):
    status, _, errors = beambook("learn", "site", "--gamma", text)
    assert status == 2
    assert "--gamma" in errors and "27.5 or 27,5" in errors


def test_a_comma_that_may_mark_thousands_is_refused(beambook, tmp_path):
    flags = "--rig sim --location A --distance 1,200"
    status, _, errors = beambook("capture", tmp_path / "c", *flags.split())
    assert status == 2 and not (tmp_path / "c").exists()
    assert "--distance" in errors and "Write 1.2 or 1200" in errors
