"""The manual's examples and commands run, and its links lead somewhere.

The `beambook` lines of each fenced block run in order, in a fresh copy of `users_folder`, with the
simulator in place of rig.toml. A block that needs a real rig or takes long opens with
"```sh not-run". Its commands and flags must still exist, as must those quoted in the text.
"""

import contextlib
import re
import shlex
import shutil
from pathlib import Path

import pytest
import typer

from beambook.cli import main
from beambook.cli.app import app
from beambook.demo.experiment import places_at, run_experiment
from beambook.workflows.sites import load_site

TOP = Path(__file__).parents[1]
PAGES = {path.name: path for path in [TOP / "README.md", *sorted(TOP.glob("docs/**/*.md"))]}
EXAMPLES = {
    f"{name}-{number}": code
    for name, path in PAGES.items()
    for number, code in enumerate(
        re.findall(r"```python\n(.*?)```", path.read_text(encoding="utf-8"), re.DOTALL), 1
    )
}
FENCED = re.compile(r"^ *```([^\n]*)\n(.*?)^ *```", re.DOTALL | re.MULTILINE)
COMMAND_LINE = typer.main.get_command(app)
ENDLESS = ("gui", "monitor", "sim")
PREPARATION = """
beambook export site scans.csv
beambook export site old-scans.xlsx
beambook export codebook.json beams.csv
beambook capture site --rig sim --location "room 12"
"""


@pytest.fixture(scope="module")
def demo_folder(tmp_path_factory):
    site, folder = load_site(), tmp_path_factory.mktemp("docs") / "beambook-demo"
    run_experiment(folder, site, places_at(site, 20), 0, lambda share: None)
    return folder


@pytest.mark.parametrize("name", EXAMPLES)
def test_an_example_runs_beside_the_demos_folder(name, demo_folder, tmp_path, monkeypatch):
    shutil.copytree(demo_folder, tmp_path / demo_folder.name)
    monkeypatch.chdir(tmp_path)
    exec(compile(EXAMPLES[name], name, "exec"), {})


def commands_in(text):
    """The arguments of each `beambook` command in some lines of shell."""
    parts = re.split(r"\n|&&", text.replace("\\\n", " "))
    found = (re.match(r"\s*(?:\$ )?(?:\S*/)?beambook (.*)", part) for part in parts)
    return [shlex.split(match[1], comments=True) for match in found if match]


def blocks_in(text):
    """The commands of each fenced block that has any, and whether they are to be run."""
    blocks = [
        (commands_in(body), "not-run" not in kind.split())
        for kind, body in FENCED.findall(text)
        if kind not in ("python", "text")
    ]
    return [(commands, run) for commands, run in blocks if commands]


def unknown_words(arguments):
    """The commands and flags among these that the command line does not have."""
    command, words = COMMAND_LINE, list(arguments)
    while hasattr(command, "commands") and words and not words[0].startswith("-"):
        if (word := words.pop(0)) not in command.commands:
            return [] if word.isupper() else [word]  # COMMAND stands for any.
        command = command.commands[word]
    known = {"--help", *(flag for p in command.params for flag in p.opts + p.secondary_opts)}
    flags = (re.match(r"\[?(--?[a-z][\w-]*)", word) for word in words)
    return [flag[1] for flag in flags if flag and flag[1] not in known]


BLOCKS = {
    f"{name}-{number}": commands
    for name, path in PAGES.items()
    for number, (commands, run) in enumerate(blocks_in(path.read_text("utf-8")), 1)
    if run
}


@pytest.fixture(scope="module")
def users_folder(demo_folder, tmp_path_factory):
    """The files that the manual's commands may take for granted."""
    folder = tmp_path_factory.mktemp("user")
    shutil.copytree(demo_folder, folder / "site")
    shutil.copy(demo_folder / "codebooks" / "codebook.json", folder)
    with contextlib.chdir(folder):
        for arguments in commands_in(PREPARATION):
            with pytest.raises(SystemExit, match=r"^0$"):
                main(arguments)
    shutil.copytree(folder / "site", folder / "site-a")
    shutil.copytree(demo_folder, folder / demo_folder.name)
    return folder


@pytest.mark.parametrize("name", BLOCKS)
def test_a_block_of_commands_runs(name, users_folder, beambook, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(users_folder, tmp_path / "user"))
    for arguments in BLOCKS[name]:
        if arguments[0] not in ENDLESS:
            status, _, errors = beambook(*("sim" if a == "rig.toml" else a for a in arguments))
            assert status == 0, f"beambook {shlex.join(arguments)}\n{errors}"


@pytest.mark.parametrize("name", PAGES)
def test_the_commands_and_flags_that_a_page_names_exist(name):
    text = PAGES[name].read_text("utf-8")
    quoted = re.findall(r"`(beambook [^`]*)`", FENCED.sub("", text).replace("\n", " "))
    named = commands_in("\n".join(quoted)) + [c for block, _ in blocks_in(text) for c in block]
    assert {shlex.join(c): unknown_words(c) for c in named if unknown_words(c)} == {}


def test_a_page_with_mistakes_is_noticed():
    page = """
    ```sh not-run
    cd x && .venv/bin/beambook rig chek rig.toml
    beambook learn "my site" \\
        --gama=5 -o a.json  # --comment
    ```
    ```
    beambook rig jog rig.toml -90
    ```
    """
    found = [([unknown_words(c) for c in commands], run) for commands, run in blocks_in(page)]
    assert found == [([["chek"], ["--gama"]], False), ([[]], True)]


def anchors(path):
    headings = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("name", PAGES)
def test_links_lead_somewhere(name):
    page = PAGES[name]
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / file if file else page
        assert target.exists(), file
        assert not anchor or anchor in anchors(target), anchor
