"""What a column's name says: its role and its unit."""

import math
import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

from ..formats.numbers import Cell, parse_number, unit_beside

TAG_PREFIX = "tag:"

SCALES = {
    "angle": {"deg": 1.0, "rad": 180 / math.pi, "mrad": 0.18 / math.pi, "gon": 0.9},
    "distance": {
        "m": 1.0,
        "cm": 0.01,
        "mm": 0.001,
        "km": 1000.0,
        "ft": 0.3048,
        "yd": 0.9144,
        "mi": 1609.344,
    },
    "frequency": {"hz": 1.0, "khz": 1e3, "mhz": 1e6, "ghz": 1e9},
    "time": {"s": 1.0, "ms": 1e-3, "us": 1e-6, "min": 60.0},
}
_SPELLINGS = {
    "deg": "deg degs degree degrees ° grad grados degre degres gradi град 度",
    "rad": "rad rads radian radians",
    "dBm": "dbm дбм",
    "dBW": "dbw",
    "dB": "db dbi dbd dbc dbr dbic dbfs dbuv dbmv dbv дб",
    "W": "w watt watts",
    "mW": "mw milliwatt milliwatts",
    "uW": "uw",
    "nW": "nw",
    "amplitude": "v mv uv volt volts vrms",
    "linear": "lin linear",
    "m": "m meter meters metre metres м",
    "ft": "ft feet foot",
    "yd": "yd yards",
    "mi": "mi miles",
    "s": "s sec secs second seconds",
}
_UNITS = {unit: unit for scale in SCALES.values() for unit in scale} | {
    word: unit for unit, words in _SPELLINGS.items() for word in words.split()
}
# Alone or after a space these are as likely to be names ("Room W", "NW", "Power min") as units.
_UNITS_ONLY_IN_BRACKETS = {"w", "nw", "v", "min", "us", "s", "m", "mi"}

# The whole name must match, since "Position 1" and "Room 12" are locations, not roles.
_NAMES = {
    "location": "location, locations, location name, location id, loc, name, place, site, point,"
    " position, pos, room, raum, spot, station, measurement point, point id, rx position,"
    " rx location, ort, standort, messpunkt, messort,"
    " lieu, emplacement, ubicacion, 位置, 地点, 場所, точка",
    "distance": "distance, dist, range, tx rx distance, distance to base station, distance to bs,"
    " link distance, abstand, entfernung, distancia, distanza, 距离, 距離, расстояние",
    "label": "label, sight, los, los nlos, line of sight, los label",
    "frequency": "frequency, freq, center frequency, centre frequency, carrier frequency, frequenz,"
    " messfrequenz, frequence, frecuencia, 频率, 周波数, частота",
    "time": "time, t, elapsed, elapsed time, zeit, temps, tiempo, 时间, 時間, время",
    "heading": "heading, cart heading, compass heading",
    "bearing": "bearing, bearing to base station, base station bearing, bs bearing",
    "notes": "notes, note, comment, comments, remark, remarks, bemerkung, kommentar",
    "relative": "relative",
    "simulated": "simulated",
    "overload": "overload",
    "interpolated": "interpolated",
    "link_budget": "link budget",
    "noise_floor": "noise floor",
    "sector_start": "sector start",
    "sector_end": "sector end",
    "rotating_end": "rotating end",
    "reference": "reference direction",
    "width": "width, beam width, beamwidth, hpbw, breite",
    "loss": "path loss, pathloss, pl, loss, attenuation, dampfung",
    "reflection": "return loss, vswr, swr",
    "counter": "index, idx, no, nr, n, row, sample, count, timestamp, date, datetime, unnamed 0",
    "repeat": "iteration, turn, repeat, repetition, revolution",
    "other": "i, q, re, im, real, imag, imaginary, temp,"
    " temperature, humidity, noise, speed, rpm, std, stdev, sd, error, uncertainty",
    "coordinate": "x, y, z, lat, latitude, lon, longitude, height",
    "statistic": "mean, average, avg, median, min, max, minimum, maximum, peak",
    "polarised": "h, v, hh, vv, hv, vh, co, cross, copol, xpol, crosspol, co pol, cross pol, x pol,"
    " hpol, vpol, h pol, v pol, horizontal, vertical, lhcp, rhcp, e plane, h plane, etheta, ephi,"
    " e theta, e phi",
}
_ROLE_OF_NAME = {name: role for role, names in _NAMES.items() for name in names.split(", ")}
# One word is enough for these. The first that matches wins, so "Gain phi" is a level.
_WORDS = {
    "unit": "unit units einheit unite unidad",
    "other": "phase phases ratio",
    "level": "power powers pwr level levels amplitude amplitudes amp amps ampl magnitude mag gain"
    " rssi rss rsrp snr sinr signal prx strength intensity voltage reading directivity"
    " eirp messwert pegel leistung puissance niveau potencia nivel potenza livello 功率 电平 電力"
    " レベル мощность уровень",
    "elevation": "elevation elevations el els elev tilt zenith positioner positionierer 仰角",
    "polarisation": "polarisation polarization pol",
    "azimuth": "azimuth azimuths azimut az azs azi azim pan yaw turntable drehscheibe drehtisch"
    " acimut 方位角 方位 азимут",
    "angle": "angle angles ang phi theta φ θ direction aoa aod rotation winkel richtung angulo"
    " angolo 角度 угол",
}
# Range controllers sweep their scan axis, and move their step axis between the sweeps.
_PHRASES = {"scan axis": "azimuth", "step axis": "elevation"}
_BEAMS = {"beam", "beams", "ssb", "ssbs", "sector", "codeword", "codebook", "awv", "strahl"}
MOST_DEGREES = 725
"""Angles without a unit that reach further may be motor steps."""
COUNTS = {"step", "steps", "count", "counts", "ticks", "index", "idx", "bin", "encoder"}
"""Beside an angle's name, these words deny that its numbers are degrees."""
_OF_NUMBERING = {"index", "idx", "id", "no", "nr", "num", "number", "tx", "rx", "bs", "ue"}
_ROLE_OF_UNIT = {"deg": "angle", "rad": "angle"}


@dataclass(frozen=True)
class HeaderMeaning:
    """A column's name, understood. The role and the unit are '' where the name gives none."""

    role: str
    unit: str
    words: tuple[str, ...]
    """The name without its unit, in lower case and without accents."""


@lru_cache(maxsize=4096)
def meaning(header: str) -> HeaderMeaning:
    """Understand a name such as 'power_dbm', 'Azimuth [°]' or 'Distance in feet'."""
    if header.startswith(TAG_PREFIX):
        return HeaderMeaning("tag", "", (header.removeprefix(TAG_PREFIX),))
    words, unit = _without_unit(header)
    if re.search(r"[^\W\d] [-+]?[\d.]+(°|deg)$", header) and not _role_by_word(words, ""):
        unit = ""  # In 'Roof 5°' the degrees belong to the name.
    name = " ".join(words)
    role = _ROLE_OF_NAME.get(name) or _PHRASES.get(name)
    if role in ("relative", "simulated") and unit:
        role = "level"
    if (words, unit in SCALES["distance"]) == (("d",), True):
        role = "distance"
    if (words, unit in SCALES["frequency"]) == (("f",), True):
        role = "frequency"
    if role is None and words[-1:] == ("power",) and words[0] in ("tx", "transmit", "source"):
        role = "other"
    if role is None or (role == "location" and unit in _ROLE_OF_UNIT):
        role = _role_by_word(words, unit)
    return HeaderMeaning(role, unit, words)


def _role_by_word(words: tuple[str, ...], unit: str) -> str:
    roles = [role for role, known in _WORDS.items() if set(known.split()) & set(words)]
    if ports := re.search(r"\b(?:s ?(\d) ?(\d))\b", " ".join(words)):
        # The angle of an S-parameter is its phase, and a reflection is no received level.
        phase = unit in _ROLE_OF_UNIT or {"ang", "angle", "arg", "cang", "phase"} & set(words)
        return "other" if phase else "reflection" if ports[1] == ports[2] else "level"
    role = next(iter(roles), _ROLE_OF_UNIT.get(unit, ""))
    if role in ("azimuth", "angle", "elevation") and unit.startswith(("dB", "amplitude")):
        return "level"  # Such as 'Abs(Theta) [dBi]'.
    numbered = any(word.isdigit() for word in words)
    return "other" if role == "level" and unit in _ROLE_OF_UNIT and not numbered else role


def is_level_word(word: str) -> bool:
    """Whether a word such as 'gain' or 's21' says that a column holds levels."""
    return _role_by_word((word,), "") == "level"


def frequency_named(header: str) -> float | None:
    """The hertz in a name such as '28 GHz', 'S21 at 28GHz' or '2.8e10'."""
    found = re.fullmatch(
        r"(?i)(?:\D.*?)??(?<![\d.,])(\d[\d.,]*(?:e\+?\d+)?) ?([kmg]?hz)?(?(2)\D*)", header
    )
    if not found or (found.start(1) and not found[2]) or not is_number(found[1]):
        return None
    scale = SCALES["frequency"][(found[2] or "hz").lower()]
    hertz = parse_number(found[1], "point") * scale
    if hertz > 3e11:  # Above the millimetre waves: 28,000 MHz marks thousands, 28,125 GHz does not.
        hertz = parse_number(found[1], "comma") * scale
    return hertz if 1e6 <= hertz <= 1e13 else None


def is_beam(header: str) -> bool:
    """Whether a name such as 'Beam' or 'ssb_index' heads a column of beam numbers."""
    found = meaning(header)
    return not found.unit and set() < set(found.words) - _OF_NUMBERING <= _BEAMS


@lru_cache(maxsize=4096)
def beam_named(text: str) -> int | None:
    """The number in a name such as 'Beam 3', 'SSB3' or 'rsrp_beam_3 (dBm)'."""
    found = re.fullmatch(r"(\D*)(\d{1,6})(\D*)", text)
    if not found or found[1].endswith((" -", "_-", "=-")):
        return None
    rest = meaning(f"{found[1]} {found[3]}")
    named = _BEAMS & set(rest.words) and rest.unit not in SCALES["angle"]
    return int(found[2]) if named else None


def unit_named(text: str) -> str:
    """The unit that a text such as '[dBm]' or 'degrees' names; '' if it names none."""
    return _UNITS.get(_plain(text).strip("()[] .#"), "")


def is_number(cell: Cell) -> bool:
    """Whether a cell holds a number, with or without a unit beside it."""
    unit = unit_beside(cell)
    return unit is not None and (not unit or bool(unit_named(unit)))


def _plain(text: str) -> str:
    letters = unicodedata.normalize("NFKD", text.replace("º", "°"))
    letters = re.sub("[\u0300-\u036f]", "", letters)
    return unicodedata.normalize("NFC", letters).lower().replace("μ", "u")


def _without_unit(header: str) -> tuple[tuple[str, ...], str]:
    # Split rxPower, ReS21 and AzimuthDeg, but not dBm, mW or GHz.
    header = re.sub(r"^(Re|Im)(?=[A-Z])|(?=Real|Imag)", r"\1 ", header)
    text = _plain(re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])|(?<=[a-z]{2})(?=dB|mW)", " ", header))
    words = re.findall(r"°|[^\W_]+", text.replace("v/m", "v"))
    for index in reversed(range(len(words))):
        word, rest = words[index], words[:index] + words[index + 1 :]
        if word not in _UNITS:
            continue
        if word in _UNITS_ONLY_IN_BRACKETS and not _marked_as_unit(word, text, rest):
            continue
        return tuple(w for w in rest if w != "in" and _UNITS.get(w) != _UNITS[word]), _UNITS[word]
    return tuple(words), ""


def _marked_as_unit(word: str, text: str, rest: list[str]) -> bool:
    if re.search(rf"(?:[(\[/]|\bin) ?{word}\b", text):
        return bool(rest)
    role = _ROLE_OF_NAME.get(" ".join(rest))
    if word == "w":
        return bool(set(rest) & set(_WORDS["level"].split()))
    return word in SCALES.get(role or "", ()) or (word == "m" and rest in (["d"], ["x"], ["y"]))
