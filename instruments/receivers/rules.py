"""Which settings each receiver needs, and which contradict it."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ..settings import ReceiverSettings

_OWN_DRIVERS = ("auto", "keysight", "rs", "nrp", "meter", "vna", "stream")
_ONLY_FOR = {
    "meter": ("query",),
    "vna": ("power_dbm", "max_power_dbm", "if_bandwidth_hz", "frequencies_hz"),
    "stream": ("tone_offset_hz", "slope_per_db", "intercept_dbm", "range_dbm"),
}
_RTL_RATES_HZ = (900_001, 3_200_000)
_NARROWEST, _WIDEST = 1 / 20_000, 1 / 20
"""The filter's width, as a share of the sample rate."""


def check_receiver(settings: "ReceiverSettings") -> None:
    for driver, keys in _ONLY_FOR.items():
        given = [key for key in keys if _is_given(settings, key)]
        if given and settings.driver != driver and settings.driver in _OWN_DRIVERS:
            raise ValueError(
                f'{given[0]} is for driver = "{driver}"; add that, or remove the {given[0]}'
            )
    if settings.driver == "meter" and settings.query is None:
        raise ValueError('a meter needs the query that reads it, such as query = "READ?"')
    if settings.driver == "vna":
        _check_vna(settings)
    if settings.setup and settings.driver in ("vna", "stream"):
        raise ValueError(f"a {settings.driver} takes no setup commands; remove them")
    if settings.driver == "stream":
        _check_stream(settings)


def check_power(power_dbm: float, max_power_dbm: float) -> None:
    if power_dbm > max_power_dbm:
        raise ValueError(
            f"power_dbm = {power_dbm:g} is above the limit, max_power_dbm = "
            f"{max_power_dbm:g}; lower the power"
        )


def _is_given(settings: "ReceiverSettings", key: str) -> bool:
    return getattr(settings, key) != type(settings).model_fields[key].default


def _check_vna(settings: "ReceiverSettings") -> None:
    if _is_given(settings, "bandwidth_hz"):
        raise ValueError("a VNA's bandwidth is called if_bandwidth_hz; rename bandwidth_hz")
    if settings.power_dbm is None or settings.max_power_dbm is None:
        raise ValueError("a VNA is also the source; give its power_dbm and max_power_dbm here")
    check_power(settings.power_dbm, settings.max_power_dbm)


def _check_stream(settings: "ReceiverSettings") -> None:
    if (settings.feed == "zmq") != settings.address.lower().startswith("tcp://") and (
        ":" in settings.address
    ):
        raise ValueError(
            'an address such as "tcp://127.0.0.1:5555" goes with feed = "zmq", and one such as '
            '"127.0.0.1:1234" with feed = "rtl_tcp"; correct the address or the feed'
        )
    line = (settings.slope_per_db, settings.intercept_dbm, settings.range_dbm)
    if settings.feed != "detector":
        if any(value is not None for value in line):
            raise ValueError('a slope, intercept or range goes with feed = "detector"; add that')
        _check_radio(settings)
    elif None in line or not settings.slope_per_db:
        raise ValueError("a detector needs slope_per_db (not 0), intercept_dbm and range_dbm")
    elif settings.range_dbm and not -250 <= settings.range_dbm[0] < settings.range_dbm[1] <= 100:
        raise ValueError("range_dbm is the lower then the upper limit, such as [-55, 0]")


def _check_radio(settings: "ReceiverSettings") -> None:
    rate_hz, offset_hz = settings.iq_rate_hz, settings.tone_offset_hz
    if settings.feed == "rtl_tcp" and not _RTL_RATES_HZ[0] <= rate_hz <= _RTL_RATES_HZ[1]:
        raise ValueError("iq_rate_hz of an RTL-SDR must be over 0.9e6 and at most 3.2e6")
    if not _NARROWEST * rate_hz <= settings.bandwidth_hz <= _WIDEST * rate_hz:
        raise ValueError(
            f"at this iq_rate_hz, bandwidth_hz must be from {_NARROWEST * rate_hz:g} to "
            f"{_WIDEST * rate_hz:g}"
        )
    least_hz, most_hz = 3 * settings.bandwidth_hz, 0.4 * rate_hz
    if offset_hz is not None and not least_hz <= abs(offset_hz) <= most_hz:
        raise ValueError(
            f"tone_offset_hz must be {least_hz:g} to {most_hz:g} to either side, clear of the "
            "radio's DC spike and of the ends of its band"
        )
