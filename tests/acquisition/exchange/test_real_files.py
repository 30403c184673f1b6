"""Files from other laboratories, against the values that were read from them independently."""

import numpy as np
import pytest
from user_files import details, flags_offered, samples

from beambook.acquisition.exchange import read_codebook, read_survey
from beambook.learning import InputError

CUT = "Position Positionierer=90"
# The file and its options; the location, its samples, its peak, and the azimuths with that peak.
EXPECTED = [
    ("raw-data.csv", {}, "raw-data", 37, -31.4, {0}),
    ("Messdaten.csv", {"where": (CUT, "Polarisation=PV")}, "Messdaten", 1280, -71.54, {180.3}),
    ("Messdaten.csv", {"where": (CUT, "Polarisation=PH")}, "Messdaten", 1270, -47.52, {286, 291}),
    (
        "ant1GAIN_024500.TXT",
        {"where": ("Pol. Axis=0", "Step Axis=90")},
        "ant1GAIN_024500",
        72,
        -7.331,
        {175},
    ),
    (
        "ant1GAIN_024500.TXT",
        {"ignore": ("Pol. Axis", "Step Axis")},
        "ant1GAIN_024500",
        5328,
        5.919,
        {175},
    ),
    (
        "pattern_planar_default_sector_05.csv",
        {},
        "pattern_planar_default_sector_05",
        425,
        30.361,
        {343.6},
    ),
    ("antenna_pattern.mat", {"unit": "amplitude"}, "antenna_pattern", 451, 22.0, {0}),
    ("Radiation_Pattern.xlsx", {}, "Antenna A", 73, -41.7, {280}),
    ("Radiation_Pattern.xlsx", {}, "Antenna B", 73, -41.4, {70}),
    ("SV460-SF2SNM_0920_00T.msi", {}, "SV460-SF2SNM_0920_00T", 360, 0, {0}),
    ("B800A065-18-4E.pln", {}, "B800A065-18-4E", 360, 0, {1, 3, 4}),
]


@pytest.mark.parametrize(("name", "options", "location", "count", "peak", "at"), EXPECTED)
def test_values(measured_data, name, options, location, count, peak, at):
    found = samples(measured_data / "formats" / name, **options)[location]
    azimuths, levels = np.array(found).T
    assert (len(levels), levels.max()) == (count, peak)
    assert at <= set(azimuths[levels == peak].round(1))


@pytest.mark.parametrize(
    ("name", "lowest"),
    [("raw-data.csv", -73), ("SV460-SF2SNM_0920_00T.msi", -29.4), ("B800A065-18-4E.pln", -36.9)],
)
def test_deepest_nulls(measured_data, name, lowest):
    (found,) = samples(measured_data / "formats" / name).values()
    assert min(level for _, level in found) == lowest


@pytest.mark.parametrize(
    ("name", "flag"),
    [
        ("Messdaten.csv", '--where "Position Positionierer=90.0"'),
        ("ant1GAIN_024500.TXT", '--where "Pol. Axis=0,000"'),
        ("antenna_pattern.mat", "--unit amplitude"),
        ("results_for_testing_parameters.csv", "--angle-column Iteration"),
    ],
)
def test_ambiguous_files_ask(measured_data, name, flag):
    assert flag in flags_offered(measured_data / "formats" / name)


def test_units_given_in_columns_of_their_own(measured_data):
    path = measured_data / "formats" / "Messdaten.csv"
    assert '--where "Polarisation=PH"' in flags_offered(path, where=(CUT,))
    found = details(path, where=(CUT,), split=("Polarisation",))
    assert [(d.relative, d.frequency_hz) for d in found] == [(False, 2.45e9)] * 2


def test_the_analysers_frequency_trace_is_refused(measured_data):
    with pytest.raises(InputError, match="frequency trace"):
        read_survey(measured_data / "formats" / "Trace_0001.csv")


def test_measured_sets(measured_data):
    assert len(read_survey(measured_data / "rice-60ghz-horn7" / "scans.csv").patterns) == 30
    losses = read_survey(measured_data / "usna-28ghz-pathloss" / "pathloss.csv").path_losses
    assert [sum(row.label == label for row in losses) for label in ("los", "nlos")] == [24, 25]
    assert len(read_codebook(measured_data.parent / "codebooks" / "paper-5db.csv").beams) == 10
