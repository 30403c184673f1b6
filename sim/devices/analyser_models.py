"""Where Keysight's X-series and the R&S FSW and FSV differ. Each refuses the other's commands."""

from .analyser import Analyser
from .device import SERIAL_NUMBER, World
from .scpi_syntax import Choice, Number, Quoted, Switch
from .spectrum import Detector

_TENTHS = tuple(round(10 * 10 ** (step / 24)) for step in range(24))  # steps of about 10%
_SLOPE = Choice("POSitive", "NEGative")
_UNIT = Choice("DBM", "W|WATT")
_ALIGNMENT_S = 0.3
_STORED_CORRECTION_DB = 4.0  # someone's cable loss


def _ladder(steps: tuple[int, ...], top_hz: float) -> tuple[float, ...]:
    rungs = (step * 10**decade / 10 for decade in range(8) for step in steps)
    return tuple(rung for rung in rungs if rung <= top_hz)


class XSeries(Analyser):
    identity = f"Keysight Technologies,N9030B,{SERIAL_NUMBER},A.25.05"
    signs_numbers = True
    clips = True
    top_hz = 44e9
    points = Number(2, 100_001, rounded=round)
    bandwidths_hz = (*_ladder(_TENTHS, 3e6), 4e6, 5e6, 6e6, 8e6)
    overload_register = "INTegrity"
    overload_bits = (1 << 4, 1 << 5)
    summary_bit = 1 << 9

    def __init__(self, world: World) -> None:
        super().__init__(world)
        self.on("*OPT?", lambda: '"544"')
        self.on(":INSTrument:CATalog?", lambda: '"SA 1"')
        self.setting(":INSTrument[:SELect]", "mode", Choice("SA"), "SA")
        self.on(":CONFigure:SANalyzer", self._configure)
        self.on(":CONFigure:SANalyzer:NDEFault", lambda: None)
        self.on(":CONFigure?", lambda: "SAN")
        detectors = Choice("NORMal", "AVERage", "POSitive", "SAMPle")
        self.setting("[:SENSe]:DETector:TRACe#", "detector", detectors, "NORM")
        self.setting("[:SENSe]:AVERage:TYPE", "average", Choice("RMS", "LOG", "SCALar"), "LOG")
        attenuator = "[:SENSe]:POWer[:RF]:ATTenuation"
        in_steps = Number(0, 70, "DB", lambda db: 2.0 * round(db / 2))
        self.coupled(attenuator, "attenuation", in_steps, 10.0, f"{attenuator}:AUTO")
        trigger = ":TRIGger[:SEQuence]"
        sources = Choice("IMMediate", "EXTernal1|EXTernal", "EXTernal2")
        self.setting(f"{trigger}:SOURce", "trigger", sources, "IMM")
        self.setting(f"{trigger}:EXTernal#:SLOPe", "slope", _SLOPE, "POS")
        self.setting(f"{trigger}:EXTernal#:LEVel", "trigger_level", Number(-5, 5, "V"), 1.2)
        self.setting(":FORMat:BORDer", "byte_order", Choice("NORMal", "SWAPped"), "NORM")
        self.setting(":UNIT:POWer", "unit", _UNIT, "DBM")
        self.setting(":DISPlay:ENABle", "display", Switch(), True)
        self.setting("[:SENSe]:POWer[:RF]:GAIN[:STATe]", "preamplifier", Switch(), False)
        # *RST leaves these alone.
        self.values.update(alignment="ON", external_gain=0.0, corrections=False, input="RF")
        self.setting(":CALibration:AUTO", "alignment", Choice("ON", "PARTial", "OFF"))
        self.setting("[:SENSe]:CORRection:SA[:RF]:GAIN", "external_gain", Number(-120, 120, "DB"))
        self.setting("[:SENSe]:CORRection:CSET:ALL[:STATe]", "corrections", Switch())
        self.setting("[:SENSe]:FEED", "input", Choice("RF", "EMIXer"))
        self._aligned_s = world.timeline.now_s

    @property
    def added_db(self) -> float:
        corrections_db = _STORED_CORRECTION_DB * self.values["corrections"]
        return super().added_db - self.values["external_gain"] + corrections_db

    def start_s(self) -> float:
        """An alignment that is due comes before the sweep."""
        now_s, every_s = self.world.timeline.now_s, self.world.settings.align_every_s
        if self.values["alignment"] == "OFF" or now_s - self._aligned_s < every_s:
            return super().start_s()
        self._aligned_s = now_s
        return super().start_s() + _ALIGNMENT_S

    @property
    def detector(self) -> Detector:
        if self.values["detector"] != "AVER":
            return "sample" if self.values["detector"] == "SAMP" else "peak"
        averages: dict[str, Detector] = {"RMS": "rms", "LOG": "log", "SCAL": "voltage"}
        return averages[self.values["average"]]

    @property
    def big_endian(self) -> bool:
        return self.values["byte_order"] == "NORM"

    def _configure(self) -> None:
        """Choosing the measurement presets its detector and stops its sweep."""
        self.values.update(detector="NORM", average="LOG")
        self.abort()


class Fsw(Analyser):
    identity = f"Rohde&Schwarz,FSW-43,1331.5003K43/{SERIAL_NUMBER},6.20SP1"
    top_hz = 43.5e9
    points = Number(101, 100_001, rounded=round)
    bandwidths_hz = _ladder((10, 20, 30, 50), 10e6)
    attenuator_step_db = 1.0
    overload_register = "POWer"
    overload_bits = (1 << 0, 1 << 2)
    summary_bit = 1 << 3
    one_parser = True

    def __init__(self, world: World) -> None:
        super().__init__(world)
        self.on("*OPT?", lambda: "0")
        self.on(":INSTrument[:SELect]", self.select)
        self.on(":INSTrument[:SELect]?", lambda: "SAN")
        self.on(":INSTrument:LIST?", lambda: "'SANALYZER','Spectrum'")
        detectors = Choice("APEak", "POSitive", "SAMPle", "RMS", "AVERage")
        self.setting("[:SENSe][:WINDow#]:DETector#[:FUNCtion]", "detector", detectors, "APE")
        step_db = self.attenuator_step_db
        in_steps = Number(0, 75, "DB", lambda db: step_db * round(db / step_db))
        self.coupled(
            ":INPut#:ATTenuation", "attenuation", in_steps, 10.0, ":INPut#:ATTenuation:AUTO"
        )
        trigger = ":TRIGger#[:SEQuence]"
        self.setting(f"{trigger}:SOURce", "trigger", Choice("IMMediate", "EXTernal", "EXT2"), "IMM")
        self.setting(f"{trigger}:SLOPe", "slope", _SLOPE, "POS")
        self.setting(f"{trigger}:LEVel[:EXTernal#]", "trigger_level", Number(0.5, 3.5, "V"), 1.4)
        self.setting("[:SENSe]:SWEep:COUNt", "count", Number(0, 1, rounded=round), 0)
        self.setting("[:CALCulate#]:UNIT#:POWer", "unit", _UNIT, "DBM")
        self.setting(":SYSTem:DISPlay:UPDate", "display", Switch(), False)
        self.setting(":INPut#:GAIN:STATe", "preamplifier", Switch(), False)

    @property
    def detector(self) -> Detector:
        detectors: dict[str, Detector] = {"RMS": "rms", "AVER": "voltage", "SAMP": "sample"}
        return detectors.get(self.values["detector"], "peak")

    @property
    def big_endian(self) -> bool:
        return False

    def select(self, name: str) -> None:
        """By the channel's type, or by its name in quotes."""
        (Quoted("SPECTRUM") if name[:1] in "'\"" else Choice("SANalyzer")).read(name)


class Fsv(Fsw):
    identity = f"Rohde&Schwarz,FSV-40,1321.3008K41/{SERIAL_NUMBER},3.60"
    top_hz = 40e9
    points = Number(101, 32_001, rounded=round)
    attenuator_step_db = 5.0

    def select(self, name: str) -> None:
        """It has no named channels."""
        Choice("SANalyzer").read(name)
