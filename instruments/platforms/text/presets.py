"""Commercial controllers, as a rig file would describe them. docs/turntables.md has the sources."""

from typing import Any, Literal, NamedTuple

PresetName = Literal["newport-esp", "ets-emcenter", "ets-2090", "diamond-d6050", "flir-ptu"]


class Preset(NamedTuple):
    title: str
    commands: dict[str, Any]
    baud: int = 9600
    axis: str = ""
    units_per_deg: float = 1.0
    travel_deg: tuple[float, float] | None = None
    """Unless the rig file gives its own."""


def _ask(send: str, expect: str, otherwise: str = "") -> dict[str, str]:
    return {"send": send, "expect": expect, "otherwise": otherwise}


_ESP_ERROR = _ask("TE?\r", "0", "{number}")
_ESP = {
    "identify": _ask("VE?\r", "ESP..."),
    "setup": [
        *[_ask("TE?\r", "{number}")] * 10,  # The queue holds ten errors.
        _ask("{axis}SN?\r", "7", "{number}"),  # 7 is degrees.
        "{axis}MO\r",
        _ESP_ERROR,
    ],
    "no_restart": _ask("{axis}MO?\r", "1", "0"),  # Motors are off after power-on.
    "move": ["{axis}PA{target:.4f}\r", _ESP_ERROR],
    "position": _ask("{axis}TP\r", "{number}"),
    "arrived": _ask("{axis}MD?\r", "1", "0"),
    "stop": "{axis}ST\r",
    "home": ["{axis}OR1\r", _ESP_ERROR],
}

_ETS = {
    "identify": _ask("{axis}*IDN?\n", "ETS...|EMCO..."),
    "keeps_position": True,
    # An endless table takes the short way, which for a short move is the right one.
    "longest_move_deg": 120,
    "move": "{axis}SK {target:.1f}\n",
    "position": _ask("{axis}CP?\n", "{number}|{number} DEGREES"),
    "arrived": _ask("{axis}*OPC?\n", "1", "0"),
    "stop": "{axis}ST\n",
    "error": "ERROR...",
}

_DIAMOND_REPLY = "x0...|y0..."
_DIAMOND = {
    # Motor currents differ from rig to rig, and are left as they are.
    "setup": [
        _ask(f"{{axis}}0{command}\r", _DIAMOND_REPLY)
        for command in ("N-0cz00", "H4", "B1000", "E5000", "S8")
    ],
    "move": _ask("{axis}0RN{delta:+d}\r", _DIAMOND_REPLY),
    "arrived": _ask("{axis}0\r", "x0f...|x0>...|y0f...|y0>...", _DIAMOND_REPLY),
    "stop": _ask("{axis}0*\r", _DIAMOND_REPLY),
    "error": "x0H...|x0L...|y0H...|y0L...",
}

# After a restart it echoes, and words its replies, until it is set up again.
_FLIR_DONE, _FLIR_NUMBER = "...*", "...* {number}|...is {number}"
_FLIR = {
    "identify": _ask("V ", "...* ..."),
    "setup": [_ask(f"{command} ", _FLIR_DONE) for command in ("ED", "FT", "CI")],
    "keeps_position": True,
    "arcsec_per_unit": _ask("PR ", "* {number}"),
    "lowest": _ask("PN ", "* {number}"),
    "highest": _ask("PX ", "* {number}"),
    "move": _ask("PP{target:d} ", _FLIR_DONE),
    "position": _ask("PP ", _FLIR_NUMBER),
    "stop": _ask("H ", _FLIR_DONE),
    "error": "...!...",
}

PRESETS: dict[PresetName, Preset] = {
    "newport-esp": Preset("Newport ESP300 or ESP301", _ESP, 19200, "1"),
    "ets-emcenter": Preset(
        "ETS-Lindgren EMCenter",
        _ETS | {"setup": _ask("{axis}ERR?\n", "{number}...")},  # Until read, a fault blocks moves.
        axis="6A",
        travel_deg=(0, 360),
    ),
    "ets-2090": Preset("ETS-Lindgren 2090", _ETS | {"setup": "N2\n"}, travel_deg=(0, 360)),
    "diamond-d6050": Preset("Diamond D6050", _DIAMOND, 57600, "X", 320),
    "flir-ptu": Preset("FLIR PTU", _FLIR),
}
