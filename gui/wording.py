"""Messages name the command line's flags. In the window they should name its controls."""

import re

from .. import report

_CONTROLS = {
    "Run 'beambook rig check'": "Run Full check on the Rig page",
    "Run 'beambook rig calibrate'": "Take the steps on the Calibrate page",
    "run 'beambook rig calibrate'": "take the steps on the Calibrate page",
    "'beambook update' does so": "Update on the Learn page does so",
    "'beambook campaign create', 'capture' or 'import'": "Create on the Campaign page",
    "Try 'beambook import'": "Import it on the Import page",
    "give --anticlockwise": "tick “Angles grow anticlockwise”",
    "give --no-reading": "set “No reading” to",
    "Give --again": "Tick “Import again”",
    "with --keep-all": "with “Keep old scans” ticked",
    "--by frequency and --coherence-bandwidth go together: give both, or neither": (
        "A codebook for each frequency needs the coherence bandwidth"
    ),
    " (--min-width)": "",
    " (--max-width)": "",
    "--min-width": "the narrowest width",
    "--gamma": "γ",
    "--beams": "the number of beams",
    "--holdout": "the hold-out",
    "--method cover": "the cover method",
    "--reference north": "0° north",
    "--reference base-station": "0° toward the base station",
    "--location": "“Location name”",
}
_ANY = re.compile("|".join(map(re.escape, _CONTROLS)))


def for_window(*sentences: str, between: str = " ") -> str:
    return _ANY.sub(lambda found: _CONTROLS[found[0]], report.for_window(between.join(sentences)))


def paragraphs(sentences: list[str]) -> str:
    return for_window(*sentences, between="\n\n")
