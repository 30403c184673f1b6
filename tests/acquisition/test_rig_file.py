import tomllib
from pathlib import Path

import pytest
from rigs import make_bench

from beambook.acquisition import Place, capture, read_rig_file, write_rig_file
from beambook.acquisition.rig.connection import rig_on_wires
from beambook.learning import InputError
from beambook.sim import Lobe

EXAMPLES = Path(__file__).parents[2] / "examples" / "rigs"
PLAIN = """\
frequency_hz = 28e9  # Band n257, für Messraum 2

[receiver]
address = "TCPIP0::192.0.2.10::5025::SOCKET"

[platform]
address = "COM3"
travel_deg = [-90, 90]
"""


@pytest.fixture
def read(tmp_path):
    def read(content):
        path = tmp_path / "rig.toml"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_rig_file(path)

    return read


@pytest.mark.parametrize(
    "saved",
    [
        PLAIN.encode("utf-8-sig"),
        PLAIN.encode("utf-16"),
        PLAIN.encode("cp1252"),
        PLAIN.replace("für Messraum", "实验室").encode("gbk"),
        PLAIN.replace("\n", "\r\n"),
        PLAIN.replace("\n", "\r"),
        PLAIN.replace('"COM3"', "“COM3”").replace("-90", "−90").replace(" = ", "\u00a0= "),
        PLAIN.replace("[platform]", "[Platform]").replace("travel_deg", "Travel-Deg"),
        PLAIN.replace('"COM3"', '" COM3 "\ndriver = "TMCL"').replace("28e9", '"28e9"').rstrip(),
    ],
    ids=["bom", "utf-16", "cp1252", "gbk", "crlf", "cr", "typography", "case", "blanks"],
)
def test_a_file_reads_the_same_however_it_was_saved(read, saved):
    assert read(saved).model_dump() == read(PLAIN).model_dump()
    assert read(saved).platform.travel_deg == (-90, 90)


@pytest.mark.parametrize(
    ("old", "new", "says"),
    [
        ("travel_deg", "travle_deg", r"travle_deg under \[platform\] is no setting.*to travel_deg"),
        ('address = "COM3"', 'adress = "COM3"', "adress.*Change it to address"),
        ("[platform]", "[platfrom]", "Change it to platform"),
        ("travel_deg = [-90, 90]", "rpm = 30", r"Move it under \[scan\]"),
        ("travel_deg = [-90, 90]", "frequency_hz = 1e9", "Move it above the first"),
        ('address = "COM3"', "", r"address under \[platform\] is missing"),
        ("28e9", "28", "give hertz"),
        ("28e9", '"28 GHz"', "plain number"),
        ("28e9", "27,5e9", r"line 1.*decimal point"),
        ("28e9", "nan", "should be a number"),
        ("28e9", "true", "plain number"),
        ("[-90, 90]", "[90, -90]", "lower then the upper"),
        ("[-90, 90]", "[90]", "two numbers"),
        ("[-90, 90]", "[-90, 90]\nrotary_joint = true", "contradict"),
        ("[-90, 90]", '[-90, 90]\nAddress = "COM4"', "address twice"),
        ("[-90, 90]", '[-90, 90]\ndriver = "tcml"', "no platform driver 'tcml'.*tmcl, rotctld"),
        ("[-90, 90]", "[-90, 90]\nmax_rpm = 9000", "max_rpm.*less than or equal to 600"),
        ("[-90, 90]", '[-90, 90]\n[scan]\nsync = "index"', "needs index_trigger"),
        ('SOCKET"', 'SOCKET"\ndriver = "meter"', "needs the query"),
        ('SOCKET"', 'SOCKET"\ndriver = "meter"\nquery = "A?\\nOUTP ON"', "line break"),
        (
            "[platform]",
            '[source]\naddress = "a"\npower_dbm = 20\nmax_power_dbm = 13\n[platform]',
            "above the limit",
        ),
        ("frequency_hz = 28e9", "format_version = 2\nnovelty = 1", "format version 2.*newer"),
    ],
)
def test_a_mistake_is_named_with_its_remedy(read, old, new, says):
    with pytest.raises(InputError, match=rf"rig\.toml.*{says}"):
        read(PLAIN.replace(old, new))


def test_saving_a_calibration_keeps_what_the_user_typed(read, tmp_path):
    settings = read(PLAIN.replace("[platform]", "[Platform]")).calibrated(lag_s=0.0123)
    platform = settings.platform.model_copy(update={"reversed": True, "travel_deg": None})
    write_rig_file(settings.model_copy(update={"platform": platform}), tmp_path / "rig.toml")
    text = (tmp_path / "rig.toml").read_text(encoding="utf-8")
    assert text.startswith("frequency_hz = 28e9  # Band n257, für Messraum 2\n")
    assert tomllib.loads(text)["Platform"] == {"address": "COM3", "reversed": True}
    assert tomllib.loads(text)["calibration"] == {"lag_s": 0.0123}


def test_another_kind_of_file_is_not_overwritten(read, tmp_path):
    (tmp_path / "scans.csv").write_text("location,azimuth_deg\n")
    with pytest.raises(InputError, match="cannot be read"):
        write_rig_file(read(PLAIN), tmp_path / "scans.csv")
    assert (tmp_path / "scans.csv").read_text() == "location,azimuth_deg\n"


@pytest.mark.parametrize(
    ("name", "made", "sync"),
    [
        ("keysight-tmcl", {"baud": 9600}, "timestamps"),
        ("fsw-index-generator", {"receiver": "rs", "source": True, "home_flag_deg": 0}, "index"),
        ("nrp-cable", {"receiver": "nrp", "gearing": 3}, "timestamps"),
        ("meter-rotctld", {"receiver": "meter", "platform": "rotctld"}, "step"),
    ],
)
def test_each_example_drives_its_instruments(campaign, tmp_path, name, made, sync):
    """The example's addresses are never opened: its wires go to a bench in this process."""
    settings = read_rig_file(EXAMPLES / f"{name}.toml")
    bench = make_bench(Lobe(100.0, peak_dbm=-20), **made)
    with rig_on_wires(settings.calibrated(lag_s=bench.lag_s), bench.connect, bench.clock) as rig:
        scan = capture(rig, campaign, Place("here"))
    assert (rig.sync, scan.pattern.peak_azimuth_deg, scan.quality.good) == (sync, 100, True)
    assert scan.details.simulated, "the instruments' identity marks it, though the file does not"
    write_rig_file(settings, tmp_path / "copy.toml")
    assert read_rig_file(tmp_path / "copy.toml").model_dump() == settings.model_dump()
