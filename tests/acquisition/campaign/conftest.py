import pytest

from beambook.acquisition.campaign import Campaign


@pytest.fixture
def campaign(tmp_path):
    return Campaign.create(tmp_path / "site")
