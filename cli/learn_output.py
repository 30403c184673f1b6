"""What the learning commands print: the result, a small table, warnings, then the next command."""

from pathlib import Path

from .. import report
from ..learning import Codebook, Outlook, Separation, Update
from ..report import Data, Findings, Summary
from ..workflows import Saved
from .output import quoted, say, say_table, warn

_WORST_LISTED = 10


def show_learned(found: Findings, saved: Saved, data: Path) -> None:
    summary, codebook = report.summarise(found), found.codebook
    say(summary.headline, "")
    say_table(*report.size_table(found))
    say("")
    _beams(codebook)
    say("", *report.describe_codebook(codebook), *summary.grounds)
    _end(summary, saved, data)
    if saved.path is None:
        say("Not saved. To keep the codebook, add -o codebook.json.")


def show_separation(separation: Separation) -> None:
    say(*report.describe_separation(separation), "")
    say_table(*report.line_table(separation.model))
    say("", "No codebook was made: this holds path losses, and beams need scans.")


def show_evaluation(found: Findings, every: bool) -> None:
    summary = report.summarise(found)
    say(summary.headline, *summary.grounds)
    if found.baselines:
        snr_db = found.probe_snr_db
        noise = "" if snr_db is None else f" The probe SNR is {snr_db:g} dB."
        say("", report.describe_comparison(found) + noise)
        say_table(*report.baseline_table(found.baselines, found.codebook.target))
        say("")
        say_table(*report.compass_table(found.compass))
    failed = [result for _, result in found.worst_first if not result.success]
    if listed := found.evaluation.locations if every else failed[:_WORST_LISTED]:
        say("", "Every location:" if every else "The worst failures (--all lists every location):")
        say_table(*report.result_table(found.codebook, listed))
    _end(summary, Saved(), None)


def show_update(update: Update, found: Findings, saved: Saved, data: Path) -> None:
    summary = report.summarise(found)
    say(*report.describe_update(update), "", summary.headline, *summary.grounds)
    if update.moves:
        say("")
        say_table(*report.move_table(update))
    _end(summary, saved, data, advise=update.relearned)


def show_outlook(outlook: Outlook, data: Data) -> None:
    say(*report.describe_outlook(outlook), "")
    say_table(*report.outlook_table(outlook))
    say("")
    for warning in report.data_warnings(data):
        warn(warning)


def warn_of(found: Findings, saved: Saved | None = None) -> None:
    """With --json, warnings still reach the person who watches."""
    for warning in (*report.summarise(found).warnings, *(saved or Saved()).warnings):
        warn(warning)


def _end(summary: Summary, saved: Saved, data: Path | None, advise: bool = True) -> None:
    say("")
    for warning in (*summary.warnings, *saved.warnings):
        warn(warning)
    if saved.path:
        say(f"Saved as {saved.path}.")
    if saved.kept:
        say(f"The codebook that was there is kept as {saved.kept}.")
    if advise and (saved.path or data is None or summary.state != "holds"):
        say(f"Next: {summary.next_step}")
    if saved.path and data and "‹validate()›" in summary.next_step:
        campaign = quoted(data) if data.is_dir() else "CAMPAIGN"
        say(f"  beambook validate {quoted(saved.path)} {campaign} --rig rig.toml --location NAME")


def _beams(codebook: Codebook) -> None:
    for name, beams in codebook.classes.items():
        say(f"Class {report.CLASS_NAMES.get(name, name)}:")
        say_table(*report.beam_table(beams))
        say("")
    if codebook.classes:
        say("Where the class is not known:")
    say_table(*report.beam_table(codebook.beams))
