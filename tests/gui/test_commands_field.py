"""A home-built board is described on the Rig page, without a text editor."""

import shutil
from pathlib import Path

import pytest

from beambook.acquisition import read_rig_file, write_rig_file
from beambook.gui.widgets.rig_form import RigForm
from beambook.learning import InputError

EXAMPLE = Path(__file__).parents[2] / "examples" / "rigs" / "home-built.toml"


@pytest.fixture
def form(qtbot):
    qtbot.addWidget(form := RigForm())
    form.show_settings(read_rig_file(EXAMPLE))
    return form


@pytest.mark.parametrize("exists", [True, False])
def test_commands_are_edited_and_saved_as_they_are_typed(form, tmp_path, exists):
    box, path = form.fields["platform.commands"].widget, tmp_path / "rig.toml"
    if exists:
        shutil.copy(EXAMPLE, path)
    assert not form.is_edited()
    *kept, stop, _ = box.toPlainText().splitlines()
    assert stop == r'stop = { send = "STOP\n", expect = "OK" }'
    typed = [r'stop = "\u0085"', r'setup = ["A\r", { send = "B\r", expect = "\"ok\"" }]']
    box.setPlainText("\n".join(["[platform.commands]", *kept, *typed]))
    write_rig_file(form.settings(read_rig_file(EXAMPLE)), path)
    commands = read_rig_file(path).platform.commands
    assert (commands.stop[0].send, commands.setup[1].expect, commands.home) == (
        "\x85",
        '"ok"',
        None,
    )
    assert {*typed, 'directions = ["CW", "CCW"]'} <= set(path.read_text("utf-8").splitlines())
    assert ("# It says this by itself." in path.read_text("utf-8")) == exists


@pytest.mark.parametrize(
    ("typed", "why"),
    [("move = GO", "commands cannot be read"), ('mvoe = "{target}"', "to move"), ("", "a preset")],
)
def test_commands_that_cannot_work_are_refused(form, typed, why):
    form.fields["platform.commands"].widget.setPlainText(typed)
    with pytest.raises(InputError, match=why):
        form.settings(read_rig_file(EXAMPLE))
