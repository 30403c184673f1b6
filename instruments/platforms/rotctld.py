"""Any rotator behind Hamlib's rotctld."""

import math

from ..errors import InstrumentError, PassingError
from ..links.link import Link
from ..protocols import ReadBack
from ..settings import PlatformSettings

_STILL_S = 0.4
"""Long enough for a rotator that reports whole degrees to show that it moves."""
_LINE_FAULTS = {"-5", "-6", "-8"}
_OUT_OF_RANGE = {"-1", "-21"}
_COMPASS_MODELS = {*map(str, range(601, 700)), "801"}
"""GS-232 and HD-1780. Hamlib advertises negative angles for them, but sends them a turn further."""


class Rotator:
    def __init__(self, link: Link, settings: PlatformSettings) -> None:
        self.identity = ""
        self.travel_deg: tuple[float, float] | None = None
        self._link = link
        self._timeout_s = settings.timeout_s
        self._elevation_deg = 0.0
        self._highest_deg = math.inf
        """A target above this is sent as the negative angle that stands for it."""
        self._reply_due = False

    def set_up(self) -> ReadBack:
        state = self._state()
        if "min_az" in state and "max_az" in state:
            self.travel_deg = (self._number(state["min_az"]), self._number(state["max_az"]))
            if state.get("model") in _COMPASS_MODELS:
                low, high = self.travel_deg
                if (low, high) == (-180, 180):
                    self._highest_deg, high = high, 359.0
                self.travel_deg = (max(low, 0.0), high)
        name = self._ask("_")
        self.identity = f"rotctld: {'rotator' if name.startswith('RPRT') else name}"
        self._elevation_deg = self._position()[1]
        return {"travel_deg": self.travel_deg, "elevation_deg": self._elevation_deg}

    def position_deg(self) -> float:
        return self._position()[0]

    def move_to(self, angle_deg: float, rpm: float) -> None:
        """A rotator has one speed. Its elevation stays as it was found."""
        if angle_deg > self._highest_deg:
            angle_deg -= 360
        elif abs(angle_deg) < 0.005:
            angle_deg = 0.0  # Never "-0.00".
        self._order(f"P {angle_deg:.2f} {self._elevation_deg:.2f}")

    def stop(self) -> None:
        self._order("S")

    def is_moving(self) -> bool:
        """The protocol has no speed to read."""
        before_deg = self.position_deg()
        self._link.clock.sleep(_STILL_S)
        return abs(self.position_deg() - before_deg) > 0.2

    def _state(self) -> dict[str, str]:
        lines = [self._ask("\\dump_state")]
        self._reply_due = True
        # Version 0 of the protocol has no keys and no end mark. Its lines go with the connection.
        if lines[0] == "1":
            while lines[-1] != "done" and len(lines) < 50:
                lines.append(self._link.read_line(self._timeout_s))
            self._reply_due = lines[-1] != "done"
        state = dict(line.split("=", 1) for line in lines if "=" in line)
        return state | {"model": "".join(lines[1:2])}

    def _position(self) -> tuple[float, float]:
        azimuth = self._ask("p")
        if azimuth.startswith("RPRT"):
            raise self._refusal("p", azimuth)
        self._reply_due = True
        elevation = self._link.read_line(self._timeout_s)
        position = self._number(azimuth), self._number(elevation)
        self._reply_due = False
        return position

    def _order(self, command: str) -> None:
        if (reply := self._ask(command)) != "RPRT 0":
            raise self._refusal(command, reply)

    def _ask(self, command: str) -> str:
        if self._reply_due:
            self._link.close()
        self._reply_due = True
        self._link.write(f"{command}\n".encode("ascii"))
        reply = self._link.read_line(self._timeout_s)
        self._reply_due = False
        return reply

    def _number(self, text: str) -> float:
        try:
            if math.isfinite(value := float(text)):
                return value
        except ValueError:
            pass
        raise self._link.garbled(text)

    def _refusal(self, command: str, reply: str) -> InstrumentError:
        word, _, code = reply.partition(" ")
        if word != "RPRT":
            self._reply_due = True
            return self._link.garbled(reply)
        start = f"{self._link.name} answered '{command}' with {reply}"
        if code in _LINE_FAULTS:
            return PassingError(f"{start}: rotctld cannot reach the rotator. Check its cable.")
        if code in _OUT_OF_RANGE:
            return InstrumentError(f"{start}: out of range. Narrow travel_deg in the rig file.")
        return InstrumentError(f"{start}. Check the model number that rotctld was started with.")
