"""surface.txt holds all that programs may rely on. Add to it; never take from it.

Each line is `owner: member member ...`. An argument is `name`, or `2=name` if it can be given by
position, and ends in `!` if it is required. A JSON key is its path.
"""

import dataclasses
import inspect
import json
import re
from collections import defaultdict
from importlib import import_module
from pathlib import Path

import typer

from beambook.cli.app import app

PACKAGES = (
    "acquisition acquisition.calibration acquisition.campaign acquisition.exchange "
    "acquisition.steering cli demo instruments learning report sim"
)
MADE_ONLY_BY_US = (
    "Ambiguous Campaign Choice Evaluation Imported Link Notice Preview Progress Rig Scan "
    "Validation Verdict"
)
JSON_COMMANDS = (
    "info CAMPAIGN",
    "info CSV",
    "learn CAMPAIGN -o BOOK --holdout 0.3",
    "learn CAMPAIGN --by sight",
    "learn LOSSES --by sight",
    "evaluate BOOK CAMPAIGN",
    "update BOOK CAMPAIGN",
    "enough CAMPAIGN",
    "validate BOOK CAMPAIGN --rig sim --location new",
    "rig check sim",
)


def arguments_of(function):
    parameters = [p for p in inspect.signature(function).parameters.values() if p.name != "self"]
    for index, parameter in enumerate(parameters):
        by_position = parameter.kind == parameter.POSITIONAL_OR_KEYWORD
        variadic = parameter.kind in (parameter.VAR_KEYWORD, parameter.VAR_POSITIONAL)
        required = parameter.default is parameter.empty and not variadic
        yield f"{index}=" * by_position + "*" * variadic + parameter.name + "!" * required


def members_of(name, kind):
    ours = [base for base in kind.__mro__ if base.__module__.startswith("beambook")]
    users_make_it = kind.__name__ not in MADE_ONLY_BY_US.split()
    if users_make_it and any("__init__" in vars(base) for base in ours):
        yield from ((f"{name}()", argument) for argument in arguments_of(kind))
    if dataclasses.is_dataclass(kind):
        yield from ((name, field.name) for field in dataclasses.fields(kind))
    for member in {member for base in ours for member in vars(base) if member[0] != "_"}:
        yield name, member
        if callable(method := getattr(kind, member)):
            yield from ((f"{name}.{member}()", argument) for argument in arguments_of(method))


def python_surface():
    seen = []
    for package in PACKAGES.split():
        module = import_module(f"beambook.{package}")
        for name in module.__all__:
            yield package, name
            if (thing := getattr(module, name)) in seen:
                continue
            seen.append(thing)
            if inspect.isclass(thing):
                yield from members_of(f"{package}.{name}", thing)
            else:
                yield from ((f"{package}.{name}()", argument) for argument in arguments_of(thing))


def command_surface(command, name):
    for index, parameter in enumerate(p for p in command.params if p.opts[0][0] != "-"):
        yield name, str(index) + "!" * parameter.required
    for parameter in command.params:
        flags = [flag for flag in parameter.opts + parameter.secondary_opts if flag[0] == "-"]
        yield from ((name, flag + "!" * parameter.required) for flag in flags)
    for word, below in getattr(command, "commands", {}).items():
        yield name, word
        yield from command_surface(below, f"{name} {word}")


def keys_of(value, path=""):
    if isinstance(value, list):
        for item in value:
            yield from keys_of(item, path)
    elif isinstance(value, dict):
        for key, item in value.items():
            key = "CLASS" if key in ("los", "nlos") else key
            yield path + key
            yield from keys_of(item, f"{path}{key}.")


def json_surface(beambook, folder):
    names = {"CAMPAIGN": "demo", "CSV": "scans.csv", "BOOK": "book.json", "LOSSES": "losses.csv"}
    paths = {word: folder / name for word, name in names.items()}
    rows = [f"{d},{62 + d / 2 + d % 3 + 25 * (d % 2)}" for d in range(2, 42)]
    paths["LOSSES"].write_text("\n".join(["distance_m,path_loss_db", *rows]))
    beambook("demo", paths["CAMPAIGN"], "--locations", 60)
    beambook("export", paths["CAMPAIGN"], paths["CSV"])
    for command in JSON_COMMANDS:
        status, out, errors = beambook(*(paths.get(w, w) for w in command.split()), "--json")
        assert status == 0, errors
        yield from ((f"{command} --json", key) for key in keys_of(json.loads(out)))


def without_locations(pairs):
    """Some JSON objects are keyed by the user's locations. Which ones they hold is data."""
    return {(owner, re.sub(r"\.L\d+$", ".LOCATION", member)) for owner, member in pairs}


def as_lines(pairs):
    members = defaultdict(list)
    for owner, member in sorted(pairs):
        members[owner].append(member)
    return "\n".join(f"{owner}: {' '.join(names)}" for owner, names in members.items())


def test_the_public_surface_is_what_was_promised(beambook, tmp_path):
    lines = Path(__file__).with_name("surface.txt").read_text("utf-8").splitlines()
    owned = (line.split(": ") for line in lines)
    promised = without_locations((owner, name) for owner, names in owned for name in names.split())
    commands = command_surface(typer.main.get_command(app), "beambook")
    found = without_locations({*python_surface(), *commands, *json_surface(beambook, tmp_path)})
    assert not promised - found, f"These would break programs:\n{as_lines(promised - found)}"
    assert not found - promised, f"Promise these, or hide them:\n{as_lines(found - promised)}"
