"""What the rig form shows for each driver and setting. A new one needs no code in the window."""

from dataclasses import dataclass

DRIVER_LABELS = {
    "auto": "Detect automatically",
    "keysight": "Keysight X-Series analyser",
    "rs": "R&S FSW or FSV analyser",
    "nrp": "R&S NRP power sensor",
    "meter": "Another SCPI meter",
    "vna": "Vector network analyser (VNA)",
    "stream": "Software radio or log detector",
    "tmcl": "Trinamic stepper (TMCL)",
    "rotctld": "Rotator through Hamlib's rotctld",
    "grbl": "GRBL, grblHAL or FluidNC board",
    "text": "Turntable with text commands",
    "scpi": "SCPI signal generator",
}


@dataclass(frozen=True)
class Label:
    """Put it in a setting's `Annotated`. One without it is advanced, and goes by its key."""

    text: str
    """With its unit after a comma, such as "RBW, kHz". For a flag, a statement to tick."""
    drivers: tuple[str, ...] = ()
    """Those that use the setting, if not all. A plugged-in driver is offered every setting."""
    advanced: bool = False
    scale: float = 1
    """The form's unit in the file's, such as 1e3 for kHz."""
    hint: str = ""
    """What an empty field says: words, never something that could pass for a value."""
    choices: tuple[str, ...] = ()
    """The words for a Literal's values, in their order."""
    only_with: tuple[str, tuple[str, ...]] | None = None
    """Another setting of the section and its values, such as a feed, that have a use for this one.

    It counts only while that setting is itself in use.
    """


NO_LABEL = Label("")
"""For a setting that the form keeps as it is, and does not show."""
