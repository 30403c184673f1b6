"""Which column is what, in which unit, and what is asked when that is in doubt."""

import math

import pytest
from user_files import details, flags_offered, samples, saved

from beambook.acquisition.exchange import ImportOptions, preview, read_survey
from beambook.learning import InputError, PathLoss

TWO = {
    "A": [(0, -50), (10, -51), (20, -52), (30, -53)],
    "B": [(0, -60), (10, -64), (20, -62), (30, -63)],
}
DOWN = "0,-50,-60\n10,-51,-64\n20,-52,-62\n30,-53,-63\n"
ACROSS = "A,-50,-51,-52,-53\nB,-60,-64,-62,-63\n"


@pytest.mark.parametrize(
    "text",
    [
        "azimuth,A,B\n" + DOWN,
        "Angle (deg),A (dBm),B (dBm)\n" + DOWN,
        "Angle,A,B\n-,-,-\n" + DOWN,
        ("Angle,A,B\n" + DOWN).replace(",", ", "),
        "Angle,A,B\n" + DOWN + "Average,-51.5,-62.25\n",
        "location,0,10,20,30\n" + ACROSS,
        "Raum,0,10,20,30\n" + ACROSS,
        ",0°,10°,20°,30°\n" + ACROSS,
        "Azimuth,0.0e+00,1.0e+01,2.0e+01,3.0e+01\n" + ACROSS,
        "Survey of May\n\nname,az_0,az_10,az_20,az_30\n" + ACROSS,
    ],
)
def test_wide_tables(tmp_path, text):
    assert samples(saved(tmp_path, text)) == TWO


def test_numbered_locations_in_wide_tables(tmp_path):
    numbered = {"1": TWO["A"], "2": TWO["B"]}
    assert samples(saved(tmp_path, "angle,1,2\n" + DOWN)) == numbered
    across = ACROSS.replace("A", "1").replace("B", "2")
    assert samples(saved(tmp_path, ",0,10,20,30\n" + across)) == numbered


def test_numbers_on_both_sides_are_asked_about(tmp_path):
    path = saved(tmp_path, ",1,2,3,4\n0,-1,-5,-3,-4\n90,-2,-6,-7,-8\n180,-3,-9,-1,-2\n")
    assert flags_offered(path) == ['--location-column "#1"', '--angle-column "#1"']
    assert samples(path, angle_column="#1")["2"] == [(0, -5), (90, -6), (180, -9)]


def test_one_scan_in_two_rows(tmp_path):
    path = saved(tmp_path, "Angle,0,10,20,30\nPower (mW),1,10,100,1\n")
    assert samples(path) == {"scan": [(0, 0), (10, 10), (20, 20), (30, 0)]}


def test_a_grid_of_elevation_and_azimuth_is_cut_as_asked(tmp_path):
    path = saved(tmp_path, "elevation,0,10,20,30\n" + ACROSS.replace("A", "0").replace("B", "15"))
    assert '--where "elevation=15"' in flags_offered(path)
    assert samples(path, where=("elevation=15",)) == {"scan": TWO["B"]}


def test_tables_side_by_side(tmp_path):
    path = saved(tmp_path, "angle,A,angle,B\n0,-50,5,-60\n10,-51,15,-61\n20,-52,,\n")
    assert samples(path) == {"A": TWO["A"][:3], "B": [(5, -60), (15, -61)]}


@pytest.mark.parametrize(
    ("names", "wide"), [("H,V", []), ("Power 1,Power 2", ["--wide"]), ("co-pol,cross-pol", [])]
)
def test_several_levels_are_asked_about(tmp_path, names, wide):
    path = saved(tmp_path, f"angle,{names}\n{DOWN}")
    first, second = names.split(",")
    assert [flag.split()[0] for flag in flags_offered(path)] == ["--level-column"] * 2 + wide
    assert samples(path, level_column=second) == {"scan": TWO["B"]}
    assert samples(path, wide=True) == {first: TWO["A"], second: TWO["B"]}


def test_unnamed_columns_are_not_taken_for_locations(tmp_path):
    path = saved(tmp_path, "0,-50,170\n10,-55,-20\n20,-52,95\n30,-58,-110\n")
    assert flags_offered(path) == ["--level-column 2", "--level-column 3", "--wide"]


@pytest.mark.parametrize("names", ["level,phase", "snr_mean,snr_max", "power,temperature"])
def test_a_level_is_known_from_what_stands_beside_it(tmp_path, names):
    assert samples(saved(tmp_path, f"angle,{names}\n{DOWN}")) == {"scan": TWO["A"]}


@pytest.mark.parametrize(
    ("header", "value", "level", "relative"),
    [
        ("power_dbm", 10, 10, False),
        ("Power (dBW)", -30, 0, False),
        ("power_W", 0.01, 10, False),
        ("P [mW]", 100, 20, False),
        ("Level/µW", 1, -30, False),
        ("Gain (dBi)", 10, 10, True),
        ("Voltage (V)", 10, 20, True),
        ("Relative power (dBm)", -3, -3, True),
        ("Path loss (dB)", 90, -90, True),
        ("level", -30, -30, True),
    ],
)
def test_units_of_level(tmp_path, header, value, level, relative):
    path = saved(tmp_path, f"angle,{header}\n0,{value}\n90,{value}\n")
    assert samples(path) == {"scan": [(0, level), (90, level)]}
    assert details(path)[0].relative is relative


def test_positive_levels_without_a_unit_are_asked_about(tmp_path):
    path = saved(tmp_path, "angle,level\n0,100\n90,10\n")
    assert flags_offered(path)[:2] == ["--unit power", "--unit amplitude"]
    assert samples(path, unit="power")["scan"][0] == (0, 20)
    assert samples(path, unit="amplitude")["scan"][0] == (0, 40)


def test_decibels_called_milliwatts_are_refused(tmp_path):
    assert "--unit dBm" in flags_offered(saved(tmp_path, "angle,mW\n0,-50\n90,-60\n"))


def test_relative_levels_give_no_path_loss(tmp_path):
    circle = "".join(f"{angle},-50,40\n" for angle in range(0, 360, 20))
    path = saved(tmp_path, "angle,dBm,link_budget_dbm\n" + circle)
    assert read_survey(path).patterns[0].path_loss_db == pytest.approx(90)
    assert read_survey(path, ImportOptions(relative=True)).patterns[0].path_loss_db is None
    with pytest.raises(InputError, match="relative, so ‹link_budget›"):
        samples(saved(tmp_path, "angle,dB\n0,-50\n20,-50\n"), link_budget=40)


def test_radians_are_read_if_named_and_asked_about_if_likely(tmp_path):
    rows = f"0,-5\n{math.pi / 2},-6\n{-math.pi / 2},-7\n"
    truth = {"scan": [(0, -5), (90, -6), (270, -7)]}
    assert samples(saved(tmp_path, "angle_rad,dB\n" + rows)) == truth
    path = saved(tmp_path, "angle,dB\n" + rows)
    assert flags_offered(path) == ["--angle-unit rad", "--angle-unit deg"]
    assert samples(path, angle_unit="rad") == truth


@pytest.mark.parametrize(
    ("text", "flag"),
    [
        ("turntable,dB\n0,-5\n25600,-6\n51200,-7\n", "--angle-unit deg"),
        ("azimuth_steps,dB\n0,-5\n100,-6\n200,-7\n", "--angle-unit deg"),
        ("0,-5\n300,-6\n600,-7\n", "--angle-unit deg"),
        ("Angle unit: rad\nangle,dB\n0,-5\n7,-6\n12,-8\n", "--angle-unit rad"),
        ("angle,angle unit,dB\n0,rad,-5\n7,rad,-6\n", "--angle-unit rad"),
        ("Rotation: counter-clockwise\nangle,dB\n0,-5\n90,-6\n", "--clockwise"),
        ("theta,phi,gain\n0,0,-5\n10,0,-6\n20,0,-7\n", "--angle-column theta"),
        ("Position,Level\n0,-5\n90,-6\n180,-7\n", "--angle-column Position"),
        ("desk,angle,dBm\nA,0,-5\nA,9,-6\nB,100,-7\nB,109,-8\n", "--split desk"),
        ("lat,angle,dBm\n1,0,-5\n1,9,-6\n2,0,-7\n2,9,-8\n", "--split lat"),
    ],
)
def test_what_only_looks_like_one_sweep_in_degrees_is_asked_about(tmp_path, text, flag):
    assert flag in flags_offered(saved(tmp_path, text))


def test_gons(tmp_path):
    assert samples(saved(tmp_path, "angle (gon),dB\n0,-5\n100,-6\n"))["scan"][1] == (90, -6)


def test_the_transmitters_power_is_not_the_level(tmp_path):
    path = saved(tmp_path, "angle,tx_power_dbm,P\n0,22,-51\n90,22,-55\n")
    assert samples(path) == {"scan": [(0, -51), (90, -55)]}


def test_a_mark_above_the_table_is_kept(tmp_path):
    assert details(saved(tmp_path, "# simulated: true\nangle,dB\n0,-5\n90,-6\n"))[0].simulated


def test_anticlockwise_angles_and_a_heading(tmp_path):
    path = saved(tmp_path, "angle,dB\n0,-5\n90,-6\n")
    assert samples(path, anticlockwise=True)["scan"] == [(0, -5), (270, -6)]
    assert samples(path, anticlockwise=True, heading=100)["scan"] == [(100, -5), (10, -6)]
    assert samples(saved(tmp_path, "angle (CCW),dB\n0,-5\n90,-6\n"))["scan"][1] == (270, -6)


def test_a_column_of_headings_is_added_only_when_told(tmp_path):
    path = saved(tmp_path, "angle,dB,heading\n0,-5,30\n90,-6,30\n")
    assert flags_offered(path) == ["--headings included", "--headings add"]
    assert samples(path, headings="add")["scan"] == [(30, -5), (120, -6)]
    assert samples(path, headings="included")["scan"] == [(0, -5), (90, -6)]


def test_repeated_angles_are_averaged_in_milliwatts(tmp_path):
    path = saved(tmp_path, "turn,angle,dBm\n1,0,0\n1,20,0\n1,360,10\n2,0,0\n2,20,0\n")
    assert read_survey(path).patterns[0].power_dbm[0] == pytest.approx(10 * math.log10(4))


def test_a_filler_counts_as_a_level_until_it_is_named(tmp_path):
    rows = "".join(f"{angle},{-100 if angle % 3 else -50}\n" for angle in range(30))
    path = saved(tmp_path, "angle,dBm\n" + rows)
    assert any("‹no_reading=-100›" in line for line in preview(path).understood)
    assert samples(path, no_reading=(-100,))["scan"] == [(a, -50) for a in range(0, 30, 3)]
    path = saved(tmp_path, "angle,dBm\n0,-5\n90,-999\n180,-7\n")
    assert flags_offered(path) == ["--no-reading -999.0"]


@pytest.mark.parametrize("name", ["elevation", "polarisation", "antenna", "distance"])
def test_several_sweeps_at_a_location_are_never_averaged_unasked(tmp_path, name):
    path = saved(tmp_path, f"angle,dB,{name}\n0,-5,1\n90,-6,1\n0,-7,2.0\n90,-8,2.0\n")
    assert flags_offered(path) == [
        *(f'--where "{name}={value}"' for value in ("1", "2.0")),
        f"--split {name}",
        f"--ignore {name}",
    ]
    assert samples(path, where=(f"{name}=2",)) == {"scan": [(0, -7), (90, -8)]}
    assert list(samples(path, split=(name,))) == [f"scan, {name} 1", f"scan, {name} 2.0"]
    assert len(samples(path, ignore=(name,))["scan"]) == 4
    with pytest.raises(InputError, match=r"holds '1', '2.0'"):
        samples(path, where=(f"{name}=3",))


def test_every_choice_leads_on(tmp_path):
    path = saved(tmp_path, "theta,phi,H,V\n0,0,1,2\n0,3,3,4\n1,0,5,6\n1,3,7,8\n")
    options, asked = ImportOptions(), []
    while problem := (shown := preview(path, options)).problem:
        assert shown.columns == ("theta", "phi", "H", "V")
        assert shown.rows[1] == ("0", "3", "3", "4")
        asked.append(problem.choices[0].option)
        options = problem.choices[0].apply(options)
    assert asked == ["angle_column", "level_column", "angle_unit", "unit", "where"]


def test_each_frequency_is_a_scan_of_the_same_location(tmp_path):
    rows = "A,0,-5,28\nA,0,-7,39\nA,90,-6,28.00001\nA,90,-8,39\n"
    found = details(saved(tmp_path, "location,angle,dBm,Frequency (GHz)\n" + rows))
    assert [(d.place.location, d.frequency_hz) for d in found] == [("A", 28e9), ("A", 39e9)]


def test_details_and_tags(tmp_path):
    text = "location,angle,dBm,Distance (ft),LoS,Floor,jitter\nA,0,-5,100,no,02,1\nA,90,-6,,,,7\n"
    place = details(saved(tmp_path, text))[0].place
    assert (place.distance_m, place.label) == (pytest.approx(30.48), "nlos")
    assert place.tags == {"floor": "02"}


ZERO_SPAN = [
    "time_s,power_dbm\n1.0,-5\n1.1,-6\n1.2,-7\n",
    "Time (ms);Level (dBm)\n0;-5\n100;-6\n200;-7\n",
    "Trace\nSweep Time,0.2\nX Axis Units,s\nY Axis Units,dBm\nDATA\n0,-5\n0.1,-6\n0.2,-7\n",
    "Type;FSV;\nSpan;0;Hz\nx-Unit;s;\ny-Unit;dBm;\nValues;3;\n0;-5;\n0,1;-6;\n0,2;-7;\n",
    "Sweep Time;200;ms\nY Unit;dBm\n-5\n-6\n-7\n",
]


@pytest.mark.parametrize("text", ZERO_SPAN)
def test_a_zero_span_trace_needs_its_turn_time(tmp_path, text):
    path = saved(tmp_path, text)
    assert flags_offered(path) == ["--turn-time NUMBER"]
    assert samples(path, turn_time=0.4) == {"scan": [(0, -5), (90, -6), (180, -7)]}
    assert not details(path, turn_time=0.4)[0].relative


@pytest.mark.parametrize(
    "text",
    [
        "Frequency (GHz),Level (dBm)\n27,-5\n28,-6\n29,-7\n",
        "X Axis Units,MHz\nDATA\n100,-5\n110,-6\n120,-7\n",
        "27e9,-5\n28e9,-6\n29e9,-7\n",
    ],
)
@pytest.mark.parametrize("options", [{}, {"turn_time": 1}])
def test_a_frequency_trace_is_refused_as_such(tmp_path, text, options):
    with pytest.raises(InputError, match="frequency trace"):
        samples(saved(tmp_path, text), **options)


def test_path_loss_table(tmp_path):
    text = "Point;Distance (km);Path loss [dB];Sight\nA;0,1;101,5;LOS.\nB;0,2;130;\nC;;99;\n"
    assert read_survey(saved(tmp_path, text)).path_losses == (
        PathLoss("A", 100, 101.5, "los"),
        PathLoss("B", 200, 130),
    )
    with pytest.raises(InputError, match=r"row 3.*from 0 to 300 dB"):
        read_survey(saved(tmp_path, text.replace("130", "-130")))


@pytest.mark.parametrize(
    "options",
    [
        {"unit": "bels"},
        {"turn_time": 0},
        {"heading": math.nan},
        {"frequency": 28},
        {"where": ("x",)},
        {"encoding": "hex"},
        {"no_reading": (math.inf,)},
    ],
)
def test_absurd_options_are_refused(options):
    with pytest.raises(InputError):
        ImportOptions(**options)
