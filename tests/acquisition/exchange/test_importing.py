import hashlib

import pytest
from user_files import saved

from beambook.acquisition.campaign import Campaign
from beambook.acquisition.exchange import Ambiguous, ImportOptions, import_files
from beambook.learning import InputError

ONE = "angle,dBm\n0,-50\n20,-40\n40,-50\n"
TWO = "location,angle,dBm,distance\nA,0,-5,1\nA,20,-6,1\nB,0,-7,2\nB,20,-8,2\n"


def locations(folder):
    return [scan.location for scan in Campaign.open(folder).scans()]


def test_the_source_is_remembered_and_not_imported_twice(tmp_path):
    path, folder = saved(tmp_path, ONE), tmp_path / "c"
    (first,) = import_files(folder, [path])
    assert first.scans[0].details.source["sha256"] == hashlib.sha256(ONE.encode()).hexdigest()
    assert first.scans[0].details.source["path"] == str(path)
    (second,) = import_files(folder, [saved(tmp_path, ONE, "copy.csv")])
    assert "imported before, as scan.csv" in second.sentences[0]
    assert locations(folder) == ["scan"]
    import_files(folder, [path], again=True)
    assert locations(folder) == ["scan", "scan"]


def test_importing_with_other_options_corrects_the_first_try(tmp_path):
    path, folder = saved(tmp_path, ONE), tmp_path / "c"
    import_files(folder, [path])
    for options, peak in ((ImportOptions(anticlockwise=True), 340), (ImportOptions(), 20)):
        (result,) = import_files(folder, [path], options)
        assert "the new ones count" in result.sentences[-1]
        assert [p.peak_azimuth_deg for p in Campaign.open(folder).survey().patterns] == [peak]


def test_a_refused_file_leaves_nothing(tmp_path):
    with pytest.raises(InputError, match="location 'B': The distance"):
        import_files(tmp_path / "c", [saved(tmp_path, TWO.replace(",2\n", ",-2\n"))])
    assert not (tmp_path / "c").exists()


def test_a_cancelled_file_leaves_nothing(tmp_path):
    campaign = Campaign.create(tmp_path / "c")

    def cancel(share):
        if share == 1:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        import_files(campaign, [saved(tmp_path, TWO)], progress=cancel)
    assert campaign.scans() == []
    assert len(import_files(campaign, [tmp_path / "scan.csv"])[0].scans) == 2


def test_a_folder_in_natural_order_without_its_clutter(tmp_path):
    (tmp_path / "floor 2").mkdir()
    names = ["p10.csv", "p2.CSV", "floor 2/p2.csv", "~$p2.xlsx", "._p2.csv", "photo.jpg"]
    for level, name in enumerate(names):
        saved(tmp_path, ONE.replace("-40", f"-{level}"), name)
    saved(tmp_path, "Measured by Bo.", "readme.txt")
    for _ in range(2):  # The second time the campaign itself is in the folder.
        import_files(tmp_path / "c", [tmp_path])
        assert locations(tmp_path / "c") == ["floor 2/p2", "p2", "p10"]


def test_files_of_one_name_from_different_folders_stay_apart(tmp_path):
    for level, name in enumerate("AB"):
        (tmp_path / name).mkdir()
        saved(tmp_path / name, ONE.replace("-40", f"-{level}"))
    import_files(tmp_path / "c", [tmp_path / "A/scan.csv", tmp_path / "B/scan.csv"])
    assert locations(tmp_path / "c") == ["A/scan", "B/scan"]


def test_one_refused_file_need_not_stop_the_others(tmp_path):
    paths = [saved(tmp_path, "angle,level\n0,1\n90,2\n", "a.csv"), saved(tmp_path, ONE, "b.csv")]
    refused, stored = import_files(tmp_path / "c", paths, keep_going=True)
    assert isinstance(refused.problem, Ambiguous)
    assert (stored.problem, locations(tmp_path / "c")) == (None, ["b"])


def test_path_losses_are_stored_once_and_come_back_in_the_survey(tmp_path):
    path = saved(tmp_path, "location,distance_m,path_loss_db\nA,10,80\nB,20,110\n")
    for _ in range(2):
        import_files(tmp_path / "c", [path], again=True)
    assert [row.path_loss_db for row in Campaign.open(tmp_path / "c").survey().path_losses] == [
        80,
        110,
    ]


@pytest.mark.parametrize(
    ("column", "value", "message"),
    [("simulated", "true", "holds real scans"), ("rotating_end", "transmitter", "new campaign")],
)
def test_scans_of_another_kind_are_kept_out(tmp_path, column, value, message):
    import_files(tmp_path / "c", [saved(tmp_path, ONE)])
    other = saved(tmp_path, f"angle,dBm,{column}\n0,-5,{value}\n20,-6,{value}\n", "other.csv")
    with pytest.raises(InputError, match=message):
        import_files(tmp_path / "c", [other])
    assert locations(tmp_path / "c") == ["scan"]
