"""The paper's experiment on the simulated rig: scan, learn on 70%, validate at the rest."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from ..acquisition.campaign import Campaign, Place, campaign_verdict
from ..acquisition.exchange import write_codebook
from ..acquisition.scanning import capture
from ..acquisition.validation import validate
from ..learning import Codebook, InputError, OnProgress, Verdict, learn
from ..workflows.sites import CORRIDOR, Site, SiteName, load_site
from ..workflows.station import Station, simulated_station

PAPER_LOCATIONS = 300
LEARNING_SHARE = 0.7
COMPARED_GAMMA_DB = 3
"""The paper's stricter γ. At its 5 dB, inference saves little in the corridor."""
FEWEST_LOCATIONS = 2
MOST_LOCATIONS = 10_000


@dataclass(frozen=True)
class Experiment:
    campaign: Campaign
    codebook: Codebook
    codebook_path: Path
    verdict: Verdict
    compared: tuple[Codebook, Codebook]
    """By `cover` and by `infer`, from the same scans. They are not validated on the rig."""
    infer_path: Path


def places_at(site: Site, count: int | None) -> list[Place]:
    """The locations of a walk through the site: the paper's 300, or all that it has."""
    if count is not None and not FEWEST_LOCATIONS <= count <= MOST_LOCATIONS:
        raise InputError(
            f"The demo takes {FEWEST_LOCATIONS} to {MOST_LOCATIONS} locations, not {count}."
        )
    names = site.radio.locations(count or PAPER_LOCATIONS)
    if len(names) < FEWEST_LOCATIONS:
        raise InputError("The site has one location. The demo needs one to learn and one to check.")
    return [Place(name) for name in names]


def new_folder(folder: Path) -> Path:
    """The folder's name, numbered if that is taken."""
    candidate, number = folder, 1
    while not is_free(candidate):
        number += 1
        candidate = folder.with_name(f"{folder.name}-{number}")
    return candidate


def is_free(folder: Path) -> bool:
    return not folder.exists() or (folder.is_dir() and not any(folder.iterdir()))


def run_experiment(
    folder: Path, site: Site, places: Sequence[Place], seed: int, progress: OnProgress
) -> Experiment:
    if not is_free(folder):
        raise InputError(f"{folder} is taken, and the demo overwrites nothing. Name a new folder.")
    learning = min(round(LEARNING_SHARE * len(places)), len(places) - 1)
    campaign = _create(folder, site)
    with simulated_station(site, seed) as station:
        _scan(station, campaign, places[:learning], 10.0, lambda done: progress(done / len(places)))
        survey, infer_path = campaign.survey(), campaign.codebooks_folder / "infer.json"
        cover, infer = (
            learn(survey, method=method, gamma_db=COMPARED_GAMMA_DB, seed=seed)
            for method in ("cover", "infer")
        )
        write_codebook(infer, infer_path)  # First, since the window opens the newest codebook.
        codebook = learn(survey, seed=seed)
        write_codebook(codebook, path := campaign.codebooks_folder / "codebook.json")
        for done, place in enumerate(places[learning:], learning + 1):
            validate(station.rig, campaign, codebook, station.arrive(place))
            progress(done / len(places))
    verdict = campaign_verdict(campaign, codebook)
    return Experiment(campaign, codebook, path, verdict, (cover, infer), infer_path)


def make_example_campaign(
    folder: Path,
    progress: OnProgress = lambda share: None,
    *,
    site: SiteName = CORRIDOR,
    scanned: int = 90,
) -> Campaign:
    """A newcomer's campaign: enough short scans to learn from, and a plan with more to take."""
    loaded = load_site(site)
    places = [loaded.describe(place) for place in places_at(loaded, scanned + 30)]
    campaign = _create(folder, loaded)
    campaign.save_plan(places)
    with simulated_station(loaded, seed=0) as station:
        _scan(station, campaign, places[:scanned], 3.0, lambda done: progress(done / scanned))
    return campaign


def _create(folder: Path, site: Site) -> Campaign:
    survey = site.survey
    rotating_end = (survey and survey.rotating_end) or "receiver"
    campaign = Campaign.create(folder, rotating_end, (survey and survey.reference) or "north")
    site.give_floor_plan(campaign)
    return campaign


def _scan(
    station: Station, campaign: Campaign, places: Sequence[Place], seconds: float, done: OnProgress
) -> None:
    for count, place in enumerate(places, 1):
        capture(station.rig, campaign, station.arrive(place), seconds=seconds)
        done(count)
