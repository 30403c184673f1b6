"""What each front calls a setting or a next step.

A message is plain text, and holds neither a flag nor a label. It names a setting by its Python
keyword, as ‹holdout› or ‹method=cover›, and a next step by its function, as ‹check_rig()›. So it
can be joined, stored or sent to another process, and reads well in Python as it is.
"""

import re

MARK = re.compile(r"‹([\w.]+(?:\(\))?)(?:=([^‹›]*))?›")

# Each name's flag or command, and its words in the window: None where the window has no control.
# A label for one value, such as "by=sight", comes before that of the setting.
NAMES: dict[str, tuple[str, str | None]] = {
    # Learning
    "beams": ("--beams", "“Beams”"),
    "by": ("--by", "“A codebook for”"),
    "by=frequency": ("--by frequency", "“Each frequency”"),
    "by=sight": ("--by sight", "“Each of LoS and NLoS”"),
    "coherence_bandwidth_hz": ("--coherence-bandwidth", "“Coherence, MHz”"),
    "compass_error_deg": ("--compass-error", "“Compass error”"),
    "confidence": ("--confidence", "“Confidence”"),
    "gamma_db": ("--gamma", "γ"),
    "holdout": ("--holdout", "“Hold-out”"),
    "keep_all": ("--keep-all", "“Keep old scans”"),
    "max_width_deg": ("--max-width", "the widest of “Widths”"),
    "method": ("--method", "“Method”"),
    "min_width_deg": ("--min-width", "the narrowest of “Widths”"),
    "radio": ("--radio", "“Radio”"),
    "radio=scans": ("--radio scans", "“Its own scans”"),
    "reference": ("--reference", "“0° is”"),
    "target": ("--target", "“Target”"),
    # The rig and the campaign
    "relabel": ("--relabel", None),
    "rig": ("--rig", None),
    "rig_out": ("--rig-out", None),
    "site": ("--site", None),
    # The floor plan
    "base": ("--base", None),
    "grid": ("--grid", None),
    "length": ("--length", None),
    "line": ("--line", None),
    "north": ("--north", None),
    "page": ("--page", "“PDF page”"),
    "picture": ("--picture", None),
    "within_m": ("--within", None),
    # A radio's tables
    "format": ("--format", "“Table”"),
    "mirror": ("--mirror", "“Mirror”"),
    "source_deg": ("--source", "“Source at”"),
    "stock_table": ("--stock-table", "“Sivers XML” on the Radio page"),
    # Import and export
    "again": ("--again", "“Import again”"),
    "angle_column": ("--angle-column", None),
    "angle_step": ("--angle-step", None),
    "angle_unit": ("--angle-unit", None),
    "angles_from_names": ("--angles-from-names", "“A file for each angle”"),
    "anticlockwise": ("--anticlockwise", "“Angles grow anticlockwise”"),
    "beam_directions": ("--beam-directions", None),
    "clockwise": ("--clockwise", None),
    "decimal": ("--decimal", None),
    "distance": ("--distance", "“Distance”"),
    "encoding": ("--encoding", None),
    "first_angle": ("--first-angle", None),
    "frequency": ("--frequency", "“Frequency”"),
    "heading": ("--heading", "“Heading”"),
    "headings": ("--headings", None),
    "horn_width": ("--horn-width", "“Horn HPBW”"),
    "ignore": ("--ignore", None),
    "level_column": ("--level-column", None),
    "link_budget": ("--link-budget", None),
    "location": ("--location", "“Location name”"),
    "location_column": ("--location-column", None),
    "no_reading": ("--no-reading", "“No reading”"),
    "overwrite": ("--overwrite", None),
    "relative": ("--relative", "“Levels are relative”"),
    "rotating_end": ("--rotating-end", "“Which horn turns”"),
    "rows": ("--rows", None),
    "sheet": ("--sheet", None),
    "split": ("--split", None),
    "turn_time": ("--turn-time", None),
    "unit": ("--unit", "“Unit of levels”"),
    "where": ("--where", None),
    "wide": ("--wide", None),
    # Next steps. Each fits "Use ...", "Run ..." and "with ...".
    "Campaign.create()": ("'beambook campaign create'", "“Create campaign” on the Campaign page"),
    "Campaign.configure()": ("'beambook campaign set'", None),
    "Campaign.scans()": ("'beambook info'", "the Scans page"),
    "calibrate()": ("'beambook rig calibrate'", "the steps on the Calibrate page"),
    "capture()": ("'beambook capture'", "the Capture page"),
    "check_beam()": ("'beambook check-beam'", "“Check beam” on the Radio page"),
    "check_rig()": ("'beambook rig check'", "“Full check” on the Rig page"),
    "evaluate()": ("'beambook evaluate'", "the Learn page"),
    "export()": ("'beambook export'", "“Write table” on the Radio page"),
    "import_files()": ("'beambook import'", "the Import page"),
    "learn()": ("'beambook learn'", "the Learn page"),
    "plan_validation()": ("'beambook walk validation'", "“Plan a validation” on the Map page"),
    "serve_site()": ("'beambook sim'", None),
    "set_up_floor_plan()": ("'beambook map set'", None),
    "set_aside()": ("'beambook walk skip'", "“Skip…” or “Cannot get there…” on the Map page"),
    "set_zero()": ("'beambook rig zero'", "“This direction is 0°” on the Rig page"),
    "update()": ("'beambook update'", "“Update” on the Learn page"),
    "validate()": ("'beambook validate'", "the Validate page"),
    "write_report()": ("'beambook report'", "“Write report” on the Export page"),
}


def for_terminal(text: str) -> str:
    """The text with flags and commands in place of names."""
    return MARK.sub(_flag, text)


def for_window(text: str) -> str:
    """The text with the window's labels and pages in place of names."""
    return MARK.sub(_label, text)


def _flag(mark: re.Match[str]) -> str:
    name, value = mark.groups()
    if name not in NAMES:
        return mark[0]  # A user's own text.
    if value is None:
        return NAMES[name][0]
    return f"{NAMES[name][0]} " + (value if re.fullmatch(r"[\w.+-]+", value) else f'"{value}"')


def _label(mark: re.Match[str]) -> str:
    name, value = mark.groups()
    if name not in NAMES:
        return mark[0]
    if (whole := mark[0][1:-1]) in NAMES:
        name, value = whole, None
    if (label := NAMES[name][1]) is None:
        return f"{_flag(mark)} (on the command line)"
    return label if value is None else f"{label} set to {value}"
