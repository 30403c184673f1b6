"""Files on either side of a doubt: one is read at once, and its look-alike is asked about."""

import pytest
from user_files import flags_offered, samples, saved

from beambook.acquisition.exchange import preview

CIRCLE = range(0, 360, 30)


def lobe(angle, at=60):
    return -40 - abs((angle - at + 180) % 360 - 180) / 6


def lines(rows, separator=","):
    return "".join(separator.join(map(str, row)) + "\n" for row in rows)


def sweep(at=60, angles=CIRCLE, offset_db=0.0):
    return [(angle, lobe(angle, at) + offset_db) for angle in angles]


def said(path):
    return " ".join(preview(path).understood)


def two_columns(folder, names):
    return saved(folder, f"angle,{names}\n" + lines((a, lobe(a), lobe(a, 240)) for a in CIRCLE))


@pytest.mark.parametrize(
    "names",
    [
        "VERT(dBi),HORI(dBi)",
        "Copolar,Crosspolar",
        "Gain H (dBi),Gain V (dBi)",
        "Pol H,Pol V",
        "S21_HH,S21_VV",
        "E-plane,H-plane",
        "EL 0,EL 10",
        "gain_db,sinr_db",
        "Raw Z data,Calibrated Z data",
        "Measured horn,Simulated patch",
    ],
)
def test_views_of_one_location_are_not_offered_as_locations(tmp_path, names):
    path = two_columns(tmp_path, names)
    assert [flag.split()[0] for flag in flags_offered(path)] == ["--level-column"] * 2
    assert samples(path, level_column="3") == {"scan": sweep(240)}


@pytest.mark.parametrize(
    "names", ["Trial 1,Trial 2", "Cross street,Main street", "Model shop,Lab", "H 101,H 102"]
)
def test_locations_may_have_such_words_in_their_names(tmp_path, names):
    path = two_columns(tmp_path, names)
    assert samples(path) == dict(zip(names.split(","), [sweep(), sweep(240)], strict=True))
    assert ("repeats at one location" in said(path)) == names.startswith("Trial")


def test_many_columns_of_gains_around_zero_are_locations(tmp_path):
    rows = [(a, *(lobe(a) + 43 + 6 * n for n in range(5))) for a in CIRCLE]
    assert len(samples(saved(tmp_path, "angle,A,B,C,D,E\n" + lines(rows)))) == 5


def parted_by_an_empty_row(sweeps):
    return "angle,dBm\n" + "\n".join(map(lines, sweeps))


def parted_by_a_counter(sweeps):
    return "index,angle,dBm\n" + lines((n, *row) for rows in sweeps for n, row in enumerate(rows))


@pytest.mark.parametrize("parted", [parted_by_an_empty_row, parted_by_a_counter])
def test_a_bare_break_is_never_averaged_unasked(tmp_path, parted):
    # Two neighbouring locations can have nearly the same pattern.
    for other in (sweep(offset_db=0.5), sweep(90)):
        assert "--split block" in flags_offered(saved(tmp_path, parted([sweep(), other])))


@pytest.mark.parametrize(
    ("rows", "note"),
    [
        (sweep() + sweep(angles=CIRCLE[:7]), "were averaged."),
        (sweep() + sweep(angles=CIRCLE[::-1]), "were averaged."),
        (sweep() + sweep(240, CIRCLE[:10]), "their levels differ"),
        (sweep(angles=range(180, 580, 10)), None),
        (sweep(angles=range(360, -1, -10)), None),
        (sweep(angles=[a + jitter for a in CIRCLE for jitter in (0, -0.6, 0.6) * 9]), None),
    ],
)
def test_unmarked_sweeps_are_pointed_out(tmp_path, rows, note):
    first = [("A", *row) for row in sweep()]
    text = said(saved(tmp_path, "site,angle,dBm\n" + lines(first + [("B", *r) for r in rows])))
    assert ("'B' sweeps" in text and note in text) if note else "averaged" not in text


@pytest.mark.parametrize(
    "angles", [range(181), range(121), range(82, 99), range(60, 121), range(0, 41, 2)]
)
def test_unnamed_round_ranges_are_degrees(tmp_path, angles):
    (found,) = samples(saved(tmp_path, lines(sweep(angles=angles)))).values()
    assert [angle for angle, _ in found] == list(angles)


def test_every_second_beam_is_not_taken_for_degrees(tmp_path):
    path = saved(tmp_path, lines(sweep(10, range(0, 64, 2))))
    assert "--angle-unit deg" in flags_offered(path)
    (found,) = samples(path, first_angle=0, angle_step=1.5).values()
    assert (15, -40) in found


@pytest.mark.parametrize("names", ["time_s,dBm,angle", "No,Magnitude,Angle"])
def test_an_angle_after_its_level_is_no_phase(tmp_path, names):
    rows = lines((angle // 30, level, angle) for angle, level in sweep())
    assert samples(saved(tmp_path, f"{names}\n{rows}")) == {"scan": sweep()}


def test_a_lone_theta_is_pointed_out(tmp_path):
    assert "taken as azimuth" in said(saved(tmp_path, "Theta,dBm\n" + lines(sweep())))


def test_a_fixed_azimuth_does_not_make_an_elevation_cut_horizontal(tmp_path):
    text = "Elevation Pattern  Azimuth angle = 0 deg.\nDeg Tot dB\n" + lines(sweep(), " ")
    assert flags_offered(saved(tmp_path, text)) == ["--angle-column Deg"]


def test_cuts_under_lines_that_name_their_elevation(tmp_path):
    text = "".join(
        f"Azimuth Pattern  Elevation angle = {at} deg.\nDeg Tot dB\n" + lines(sweep(at), " ")
        for at in (0, 30)
    )
    assert list(samples(saved(tmp_path, text), split=("block",)).values()) == [sweep(0), sweep(30)]


def test_an_nsma_pattern_gives_its_azimuth_cut_alone(tmp_path):
    text = "GUNITS:,DBI/DBR\nPATCUT:,AZ\nFSTLST:,0,330\n" + lines(sweep())
    text += "PATCUT:,EL\nFSTLST:,-90,90\n" + lines(sweep(0, range(-90, 91, 30))) + "ENDFIL:,EOF\n"
    assert samples(saved(tmp_path, text)) == {"scan": sweep()}


def test_a_list_of_names_above_columns_between_spaces(tmp_path):
    text = "// >> Phi, Re(E), Im(E):\n0 0.06 0.08\n90 0.6 0.8\n180 0.06 0.08\n"
    assert samples(saved(tmp_path, text)) == {"scan": [(0, -20), (90, 0), (180, -20)]}


def test_complex_parts_in_joined_names_beside_an_index(tmp_path):
    text = "AngleIndex,Azimuth,TotVReal,TotVImag\n0,0,0.06,0.08\n1,90,0.6,0.8\n2,180,0.06,0.08\n"
    assert samples(saved(tmp_path, text)) == {"scan": [(0, -20), (90, 0), (180, -20)]}


def test_the_halves_of_a_vertical_cut_are_not_offered_as_azimuths(tmp_path):
    rows = [(theta, phi, lobe(theta + phi)) for phi in (0, 180) for theta in range(0, 180, 30)]
    assert flags_offered(saved(tmp_path, "Theta,Phi,dBi\n-----\n" + lines(rows))) == [
        "--angle-column Theta"
    ]


def test_a_pattern_packed_into_one_cell_is_refused_for_that(tmp_path):
    packed = lines(sweep(), " ").replace("\n", " ")
    text = "Name\tGain\tPattern\tTilt\n" + lines(((f"A{n}", 14, packed, n) for n in (1, 2)), "\t")
    assert "list of numbers in one cell" in str(preview(saved(tmp_path, text)).problem)


def test_a_location_named_like_an_angle_is_no_header(tmp_path):
    rows = [(name, *row, 12) for name in ("Angle shop", "Lab") for row in sweep()]
    path = saved(tmp_path, "location,azimuth,dBm,distance_m\n" + lines(rows))
    assert samples(path) == {"Angle shop": sweep(), "Lab": sweep()}


def test_a_name_mistyped_in_one_row_is_pointed_out(tmp_path):
    rows = [("Lba" if row[0] == 90 else "Lab", *row) for row in sweep()]
    assert "one sample: 'Lba'" in said(saved(tmp_path, "location,angle,dBm\n" + lines(rows)))
