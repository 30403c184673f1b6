"""Each maker's commands for traces, sweeps and data."""

from ..device import SERIAL_NUMBER, World
from ..scpi import Later
from ..scpi_syntax import Choice, Number, ScpiError, Switch
from .channel import PARAMETERS, Vna

_OVERLOAD_BIT = 8


class _NamedTraces(Vna):
    """The PNA and the ZNA, which also sweep over time."""

    quote: str
    first_trace: str

    def __init__(self, world: World) -> None:
        super().__init__(world)
        self.channels = [1]
        self._preset_traces()
        self.sweep_type("CW", "POWer", "SEGMent")
        time, manual = Number(0, 1e5, "S"), self.then(auto_time=False)
        self.setting("[:SENSe#]:SWEep:TIME", "time", time, 0.0, manual)
        self.on("[:SENSe#]:SWEep:TIME?", lambda: self.sweep_s)
        self.setting("[:SENSe#]:SWEep:TIME:AUTO", "auto_time", Switch(), True)
        sources = Choice("IMMediate", "EXTernal", "MANual")
        self.setting(":TRIGger#[:SEQuence]:SOURce", "trigger", sources, "IMM")
        self.on(":CALCulate#:PARameter:SELect", self._select)
        self.on(":CALCulate#:PARameter:SELect?", lambda: self.quoted(self.selected))
        self.on(":CALCulate#:PARameter:DELete[:NAME]", self._delete)
        self.on(":CALCulate#:DATA?", self._data)

    def reset(self) -> None:
        super().reset()
        self._preset_traces()

    @property
    def parameter(self) -> str:
        return self.traces[self.selected]

    @property
    def drives_port_2(self) -> bool:
        return super().drives_port_2 or bool({"S12", "S22"} & set(self.traces.values()))

    def sweep(self) -> None:
        if self.values["trigger"] == "IMM":
            super().sweep()
        else:
            self.busy = True

    def quoted(self, *words: object) -> str:
        return f"{self.quote}{','.join(map(str, words))}{self.quote}"

    def catalogue(self) -> str:
        return self.quoted(*(word for trace in self.traces.items() for word in trace))

    def define(self, name: str, parameter: str) -> None:
        if _bare(name) in self.traces:
            raise ScpiError(-221)
        self.traces[_bare(name)] = PARAMETERS.read(_bare(parameter))

    def _preset_traces(self) -> None:
        self.traces, self.selected = {self.first_trace: "S11"}, self.first_trace

    def _known(self, name: str) -> str:
        if _bare(name) not in self.traces:
            raise ScpiError(-224)
        return _bare(name)

    def _show(self, name: str) -> None:
        self._known(name)

    def _select(self, name: str, fast: str = "") -> None:
        self.selected = self._known(name)

    def _delete(self, name: str) -> None:
        del self.traces[self._known(name)]
        if self.selected not in self.traces:
            self.selected = ""

    def _data(self, kind: str) -> Later:
        Choice("SDATa").read(kind)
        if not self.selected:
            raise ScpiError(-221)
        return self.fetch()


def _bare(text: str) -> str:
    return text.strip("\"'")


class Pna(_NamedTraces):
    identity = f"Keysight Technologies,N5224B,{SERIAL_NUMBER},A.15.75.19"
    signs_numbers = clips = True
    quote, first_trace = '"', "CH1_S11_1"

    def __init__(self, world: World) -> None:
        super().__init__(world)
        modes = Choice("HOLD", "CONTinuous", "GROups", "SINGle")
        self.setting("[:SENSe#]:SWEep:MODE", "mode", modes, "CONT", self._mode_changed)
        self.setting("[:SENSe#]:AVERage:MODE", "average_mode", Choice("POINt", "SWEep"), "SWE")
        self.setting(":SOURce#:POWer[:LEVel]:SLOPe:STATe", "slope", Switch(), False, self.emit)
        self.setting(":SOURce#:POWer#:COUPle", "coupled", Switch(), True)
        self.on(":CALCulate#:PARameter[:DEFine]:EXTended", self.define)
        self.on(":CALCulate#:PARameter:CATalog:EXTended?", self.catalogue)
        self.on(":DISPlay:WINDow#:CATalog?", lambda: self.quoted(1))
        self.on(":DISPlay:WINDow#:TRACe2:FEED", self._show)
        self.on(":CALCulate#:CORRection:TYPE?", self._correction_type)
        self.on(":SYSTem:CHANnels:CATalog?", lambda: self.quoted(*self.channels))
        self.on(":SYSTem:ACTive:CHANnel?", lambda: 1)
        self.on(":SYSTem:CAPability:HARDware:PORTs:COUNt?", lambda: 2)

    def _mode_changed(self) -> None:
        if self.values["mode"] == "SING":
            self.values["mode"] = "HOLD"
            self.sweep()

    def _correction_type(self) -> str:
        kinds = {"two-port": "Full 2 Port(1,2)", "response": "Response(S21)"}
        return self.quoted(kinds.get(self.world.settings.vna_correction, ""))


class Zna(_NamedTraces):
    identity = f"Rohde-Schwarz,ZNA43-2Port,{SERIAL_NUMBER},2.80"
    points_on_ends = True
    slope_db_per_hz = 1e-9
    quote, first_trace = "'", "Trc1"

    def __init__(self, world: World) -> None:
        super().__init__(world)
        self.setting(":FORMat:BORDer", "byte_order", Choice("NORMal", "SWAPped"), "SWAP")
        self.setting(":INITiate#:CONTinuous", "continuous", Switch(), True)
        self.setting(":SOURce#:POWer#[:LEVel]:SLOPe", "slope", Number(-40, 40), 0.0, self.emit)
        self.setting("[:SENSe#]:SWEep:COUNt", "sweeps", Number(1, 100_000, rounded=round), 1)
        self.on(":INITiate#[:IMMediate]", self.sweep)
        self.on(":CALCulate#:PARameter:SDEFine", self.define)
        self.on(":CALCulate#:PARameter:CATalog?", self.catalogue)
        self.on(":DISPlay[:WINDow#]:TRACe#:EFEed", self._show)
        self.on(":CONFigure:CHANnel#:CATalog?", self._channels)
        self.on(":INSTrument:NSELect?", lambda: 1)
        self.on(":INSTrument:PORT:COUNt?", lambda: 2)
        self.on(":STATus:QUEStionable:INTegrity:HARDware[:EVENt]?", self._hardware_events)

    def _channels(self) -> str:
        return self.quoted(*(f"{number},Ch{number}" for number in self.channels))

    def _hardware_events(self) -> int:
        overloaded, self.overloaded = self.overloaded, False
        return _OVERLOAD_BIT * overloaded


class _NumberedTraces(Vna):
    def __init__(self, world: World) -> None:
        super().__init__(world)
        self.setting(":CALCulate#:PARameter#:DEFine", "parameter", PARAMETERS, "S11")
        self.on(":CALCulate#:PARameter#:SELect", lambda: None)
        self.setting(":INITiate#:CONTinuous", "continuous", Switch(), True)


class Cobalt(_NumberedTraces):
    """Copper Mountain's S2VNA program. On a socket it sends text, whatever format is set."""

    identity = f"CMT, C4220, {SERIAL_NUMBER}, 24.1.1/1"
    clips = True

    def __init__(self, world: World) -> None:
        super().__init__(world)
        self.sweep_type("SEGMent", "POWer")
        sources = Choice("INTernal", "EXTernal", "MANual", "BUS")
        self.setting(":TRIGger[:SEQuence]:SOURce", "trigger", sources, "INT")
        formats = Choice("ASCii", "REAL32", "REAL")
        self.setting(":FORMat[:TRACe][:DATA]", "format", formats, "ASC")
        self.setting(":DISPlay:SPLit", "layout", Number(1, 16, rounded=round), 1)
        self.setting(":SOURce#:POWer[:LEVel]:SLOPe:STATe", "slope", Switch(), False, self.emit)
        self.setting(":SOURce#:POWer:PORT:COUPle", "coupled", Switch(), True)
        self.on(":TRIGger[:SEQuence]:SINGle", self._bus_trigger)
        self.on(":CALCulate#[:SELected]:DATA:SDATa?", self.fetch)
        self.on(":DISPlay:WINDow#:ACTivate", lambda: None)
        self.on(":SERVice:CHANnel:COUNt?", lambda: 16)
        self.on(":SERVice:CHANnel:ACTive?", lambda: 1)
        self.on(":SERVice:CHANnel#:TRACe:ACTive?", lambda: 1)

    def _bus_trigger(self) -> None:
        if self.values["trigger"] != "BUS" or not self.values["continuous"]:
            raise ScpiError(-211)
        self.sweep()


class FieldFox(_NumberedTraces):
    identity = f"Keysight Technologies,N9951B,{SERIAL_NUMBER},A.12.63"
    clips = True

    def __init__(self, world: World) -> None:
        super().__init__(world)
        self.values["byte_order"] = "SWAP"
        self.setting(":SOURce:POWer:ALC[:MODE]", "levelling", Choice("HIGH", "LOW", "MAN"), "HIGH")
        self.setting(":SOURce#:POWer[:LEVel]", "power", Number(-45, 3, "DBM"), -15.0, self._manual)
        self.on(":INITiate[:IMMediate]", self.sweep)
        self.on(":CALCulate[:SELected]:DATA:SDATa?", self.fetch)
        self.emit()

    @property
    def averages(self) -> int:
        return self.values["averages"]

    def _manual(self) -> None:
        self.values["levelling"] = "MAN"
        self.emit()
