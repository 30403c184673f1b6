"""Messages name settings and steps, and each front has its own words for every one."""

import ast
import pickle
import re
from dataclasses import fields
from pathlib import Path

import pytest
import typer

from beambook.acquisition.exchange import ImportOptions
from beambook.cli.app import app
from beambook.learning import InputError, Settings, describe_error
from beambook.report.names import MARK, NAMES, for_terminal, for_window

ROOT = Path(__file__).parents[1]
BELOW = ("acquisition", "demo", "instruments", "learning", "report", "sim", "workflows")
# The table itself, and the report's list of the commands that repeat the work.
MAY_HOLD_FLAGS = ("names.py", "provenance.py")


def strings_in(*packages):
    """Each string but the docstrings. A value in an f-string reads as X."""
    for path in (path for package in packages for path in (ROOT / package).rglob("*.py")):
        todo = [ast.parse(path.read_text("utf-8"))]
        while todo:
            match node := todo.pop():
                case ast.Expr(value=ast.Constant()):
                    pass
                case ast.Constant(value=str(text)):
                    yield path, text
                case ast.JoinedStr(values=parts):
                    yield path, "".join(p.value if type(p) is ast.Constant else "X" for p in parts)
                    todo += [part for part in parts if type(part) is not ast.Constant]
                case _:
                    todo += ast.iter_child_nodes(node)


def typed_words(command, name="beambook"):
    yield f"'{name}'"
    yield from (flag for parameter in command.params for flag in parameter.opts)
    for word, below in getattr(command, "commands", {}).items():
        yield from typed_words(below, f"{name} {word}")


@pytest.fixture(scope="module")
def messages():
    return [(p.name, text) for p, text in strings_in(*BELOW) if p.name not in MAY_HOLD_FLAGS]


def test_no_flag_or_command_is_written_below_the_fronts(messages):
    commands = "|".join(typer.main.get_command(app).commands)
    typed = re.compile(rf"(?<![\w-])--[a-z]|['`]beambook ({commands})\b")
    assert [found for found in messages if typed.search(found[1])] == []


def test_every_name_in_a_message_is_known(messages):
    named = {name for _, text in messages for name in re.findall("‹([^=›]*)", text)} - {"X"}
    assert {"holdout", "check_rig()"} <= named
    assert named | {field.name for field in fields(ImportOptions)} <= set(NAMES)


def test_every_flag_and_label_exists():
    typed = set(typed_words(typer.main.get_command(app)))
    shown = [text for _, text in strings_in("gui")]
    for name, (flag, label) in NAMES.items():
        assert MARK.fullmatch(f"‹{name}›")
        assert (flag.split()[0] if flag.startswith("--") else flag) in typed
        for quoted, page in re.findall(r"“(.*?)”|the (\w+) page", label or ""):
            assert any(text.startswith(quoted) for text in shown) if quoted else page in shown, name


def test_one_message_reads_well_in_python_the_terminal_and_the_window():
    with pytest.raises(InputError) as raised:
        Settings(beams=3, method="dirichlet")
    text = str(pickle.loads(pickle.dumps(raised.value)))
    assert text.endswith("Leave out ‹beams›, or use ‹method=cover›.")
    assert for_terminal(text).endswith("Leave out --beams, or use --method cover.")
    assert for_window(text).endswith("Leave out “Beams”, or use “Method” set to cover.")
    assert for_terminal("‹where=pol=H›") == '--where "pol=H"'
    assert for_window("‹sheet›") == "--sheet (on the command line)"
    assert for_window("Room ‹A› --gamma") == for_terminal("Room ‹A› --gamma") == "Room ‹A› --gamma"


def test_an_error_of_the_system_is_told_without_its_number(tmp_path):
    with pytest.raises(OSError) as raised:
        (tmp_path / "none.csv").read_text()
    assert describe_error(raised.value) == [f"{tmp_path / 'none.csv'}: No such file or directory."]
