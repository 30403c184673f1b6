"""A campaign: one folder with everything that was measured at one site."""

import logging
import os
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from functools import cache
from pathlib import Path
from typing import Any, Self

from ...learning import Codebook, InputError, PathLoss, Survey
from ...learning.model.survey import Reference, RotatingEnd
from .details import ScanDetails, from_known_keys
from .floor_plan import FloorPlan, PlanFrame
from .pictures import Picture
from .place import WHERE, Place, UnaimedPlace, with_consequences
from .samples import Block, from_rows, joined
from .scan import Header, Scan
from .selection import check_alike, in_use, survey_of, worse_rescans
from .settings import SETTINGS_NAME, CampaignSettings, describe_frame, read_settings, write_settings
from .setups import changes_since, mixed_setups
from .store.batch import batch, write_scans
from .store.files import remove, rename, write_record, writing
from .store.ids import id_in, new_id, now_utc, stamps_after
from .store.map_folder import MapFolder
from .store.plan_files import PlanFiles
from .store.records import Records, read_or_warn
from .store.scan_folder import ScanFolder
from .store.strays import campaign_nearby, is_campaign, strays
from .store.writer import ScanWriter
from .validations import Validation, validation_from_dict, validation_to_dict
from .walk_marks import with_walks

Folder = str | os.PathLike[str]
Warn = Callable[[str], None]


class Campaign:
    """Make one with `create`, `open` or `open_or_create`. Several programs may use it at once.

    Files that had to be left out are named once each through `warn` (by default on the "beambook"
    logger, which prints to standard error) and collect in `warnings`.
    """

    def __init__(self, folder: Path, settings: CampaignSettings, warn: Warn | None = None) -> None:
        self.folder = folder
        self.warnings: list[str] = []
        self._settings = settings
        self._tell = warn or _log_warning
        self._scans = ScanFolder(folder, self._left_out)
        self._map = MapFolder(folder, self._left_out)
        self._validations = Records(folder / "validations", validation_from_dict, self._left_out)
        self._plans = PlanFiles(folder, self._left_out)
        self._tables = Records(folder / "path-loss", _table_from_dict, self._left_out)

    @classmethod
    def create(
        cls,
        folder: Folder,
        rotating_end: RotatingEnd = "receiver",
        reference: Reference = "north",
        name: str | None = None,
    ) -> Self:
        """Start a campaign. InputError if the folder is one already."""
        folder = Path(folder)
        settings = CampaignSettings(name or folder.resolve().name, rotating_end, reference)
        if cls.exists(folder):
            raise InputError(f"{folder} is a campaign already. Use it, or choose another folder.")
        if any(os.path.isfile(path) for path in (folder, *folder.parents)):  # noqa: PTH113
            raise InputError(f"{folder} is a file, or inside one. A campaign needs a folder.")
        with writing(folder):
            for part in ("scans", "codebooks", "validations"):
                (folder / part).mkdir(parents=True, exist_ok=True)
        write_settings(folder, settings)
        campaign = cls(folder, settings)
        campaign.log(f"Campaign created: {describe_frame(rotating_end, reference)}.")
        return campaign

    @classmethod
    def open(cls, folder: Folder, warn: Warn | None = None) -> Self:
        """Open a campaign. This needs no right to write."""
        folder = Path(folder)
        if not cls.exists(folder):
            lack = f"it has no {SETTINGS_NAME}" if os.path.exists(folder) else "it does not exist"  # noqa: PTH110
            remedy = campaign_nearby(folder) or (
                " Check the name, or start one with ‹Campaign.create()›, ‹capture()› or "
                "‹import_files()›."
            )
            raise InputError(f"{folder} is not a campaign: {lack}.{remedy}")
        return cls(folder, read_settings(folder), warn)

    @classmethod
    def open_or_create(cls, folder: Folder, warn: Warn | None = None) -> Self:
        """Open a campaign, or start one and say so through `warn`."""
        try:
            (warn or _log_warning)(describe_creation(cls.create(folder)))
        except InputError:
            if not cls.exists(folder):
                raise
        return cls.open(folder, warn)

    @staticmethod
    def exists(folder: Folder) -> bool:
        return is_campaign(folder)

    @property
    def name(self) -> str:
        return self._settings.name

    @property
    def rotating_end(self) -> RotatingEnd:
        return self._settings.rotating_end

    @property
    def reference(self) -> Reference:
        """What 0° means."""
        return self._settings.reference

    @property
    def codebooks_folder(self) -> Path:
        return self.folder / "codebooks"

    def configure(self, *, relabel: bool = False, **changes: str) -> None:
        """Change `name`, `rotating_end` or `reference`.

        Scans taken under other settings are refused unless `relabel` says that they were only
        labelled wrongly. No azimuth is changed.
        """
        settings = replace(self._settings, **changes)
        frame = {"rotating_end": settings.rotating_end, "reference": settings.reference}
        others = [s for s in self.scans() if (s.rotating_end, s.reference) != (*frame.values(),)]
        if others and not relabel and changes.keys() & frame.keys():
            then = describe_frame(others[0].rotating_end, others[0].reference)
            raise InputError(
                f"{self.folder} has {len(others)} scans in which {then}. Start a new campaign, or "
                "use ‹relabel› if they were only labelled wrongly (no azimuth is changed)."
            )
        for scan in others if relabel else ():
            self.correct(scan, **frame)
        write_settings(self.folder, settings)
        self._settings = settings
        self.log(f"Settings changed: {changes}.")

    def check_accepts(self, simulated: bool) -> None:
        """Refuse to mix simulated and real scans, and find out now if nothing can be written."""
        self._check_kind(simulated, self._scans.names())
        probe = self._scans.folder / f".{os.urandom(6).hex()}.tmp"
        with writing(self._scans.folder):
            self._scans.folder.mkdir(exist_ok=True)
            try:
                probe.write_bytes(bytes(4096))
            finally:
                remove(probe)

    def record(self, details: ScanDetails) -> ScanWriter:
        """A writer for a new scan, to be used in a `with` block."""
        names = self._prepare()
        self._check_kind(details.simulated, names)
        details = replace(details, place=self._map.for_storing(self.locate(details.place)))
        header = self._header(next(stamps_after(names)), details)
        last = self._newest(names)
        notes = list(changes_since(last.details, details)) if last else []
        return ScanWriter(self._scans.folder, header, self.log, self.warn, notes)

    def add_scans(
        self,
        scans: Iterable[tuple[ScanDetails, Block]],
        path_losses: Iterable[tuple[Mapping[str, Any], Sequence[PathLoss]]] = (),
    ) -> list[Scan]:
        """Store complete scans, and path-loss tables as (source, rows): all of them or none."""
        names = self._prepare()

        def headed() -> Iterator[tuple[Header, Block]]:
            kinds: set[bool] = set()
            for stamp, (details, block) in zip(stamps_after(names), scans, strict=False):
                if not kinds:
                    self._check_kind(details.simulated, names)
                kinds.add(bool(details.simulated))
                if len(kinds) > 1:
                    raise InputError("Simulated and real scans cannot go into one campaign.")
                yield self._header(stamp, details), block

        with batch(self.folder, self._scans.folder) as staging:
            added = write_scans(staging / self._scans.folder.name, self._scans.folder, headed())
            tables = list(path_losses)
            for table_id, (source, rows) in zip(
                self._tables.new_ids("table"), tables, strict=False
            ):
                table = {"id": table_id, "source": source, "rows": [vars(row) for row in rows]}
                write_record(staging / self._tables.folder.name / f"{table_id}.json", table)
        self.log(f"Added {len(added)} scans and {len(tables)} path-loss tables.")
        return added

    def scans(self, progress: Callable[[float], None] | None = None) -> list[Scan]:
        """Every scan, in the order measured. `progress` gets the share read."""
        for message in strays(self.folder):
            self._left_out(message)
        return self._map.locate(self._scans.scans(progress))

    def scan(self, scan_id: str) -> Scan | None:
        """The scan with this id, if it is there."""
        scan = self._scans.find(scan_id)
        return scan and self._map.locate([scan])[0]

    def survey(self) -> Survey:
        """The scan in use at each location (and frequency), as patterns. Warns of mixed set-ups."""
        scans = self.scans()
        used = in_use(scans)
        check_alike(used, (self.rotating_end, self.reference))
        for message in mixed_setups([scan.details for scan in used if not scan.quality.unusable]):
            self.warn(message, log=False)
        if worse := [scan.location for scan in worse_rescans(scans)]:
            where = worse[0] + f" and {len(worse) - 1} more" * (len(worse) > 1)
            self.warn(
                f"The rescan at {where} is worse than the earlier scan, which stays in use. "
                "Scan again, or exclude one of the two.",
                log=False,
            )
        survey = self._survey_of(scans)
        return replace(survey, path_losses=self.path_losses())

    def _survey_of(self, scans: Sequence[Scan]) -> Survey:
        survey = survey_of(scans, self.rotating_end, self.reference)
        return with_walks(survey, self._listed(), self._plans)

    def path_losses(self) -> tuple[PathLoss, ...]:
        return tuple(row for _, rows in self._tables.read() for row in rows)

    def sources(self) -> list[Mapping[str, Any]]:
        """The source of each imported scan and path-loss table."""
        sources = [scan.details.source for scan in self.scans()]
        return [source for source in sources + [s for s, _ in self._tables.read()] if source]

    def samples(self, scan: Scan) -> Block:
        """All of a scan's samples, turned by any correction of its heading."""
        return from_rows(joined(self._scans.rows(scan)), scan.turned_deg)

    def blocks(self, scan: Scan) -> Iterator[Block]:
        """The same as `samples` in pieces, for a scan too long to hold in memory."""
        return (from_rows(rows, scan.turned_deg) for rows in self._scans.rows(scan))

    def correct(self, scan: Scan, **changes: Any) -> Scan:
        """Change `excluded` or any field of the scan's Place. Its own file is not touched."""
        place = scan.details.place
        if changes.keys() & WHERE:  # The scan in hand may be out of date.
            place = (self.scan(scan.id) or scan).details.place
        whole = with_consequences(place, changes)
        if "tags" in whole:
            whole["tags"] = self._map.for_storing(replace(place, tags=whole["tags"])).tags
        changed = self._scans.correct(scan, whole)
        self.log(f"Scan {scan.id} corrected: {changes}.")
        return self._map.locate([changed])[0]

    def floor_plan(self) -> FloorPlan | None:
        return self._map.read()

    def set_floor_plan(self, picture: Picture, frame: PlanFrame) -> FloorPlan:
        """Copy a picture into the campaign. Positions and outlines on another keep their metres."""
        self.log(f"Floor plan {picture.name}: {frame}.")
        return self._map.set_picture(picture, frame)

    def save_floor_plan(self, plan: FloorPlan) -> None:
        """Store the floor plan with a corrected frame or other outlines."""
        self._map.save(plan)
        self.log(f"Floor plan changed: {plan.frame}, {len(plan.outlines)} outlines.")

    def picture_path(self, plan: FloorPlan) -> Path:
        return self._map.folder / plan.picture

    def locate(self, place: Place) -> Place:
        """The place as the floor plan has it now, with its zone."""
        plan = self._map.read()
        return plan.locate(place) if plan else place

    def plan(self) -> list[Place]:
        """The locations to visit, in order."""
        places = self._listed()
        return list(map(plan.locate, places)) if (plan := self._map.read()) else places

    def _listed(self) -> list[Place]:
        return read_or_warn(self.folder / "plan.json", _plan_from_dict, self._left_out) or []

    def save_plan(self, places: Iterable[Place]) -> None:
        path = self.folder / "plan.json"
        with writing(path):
            if path.exists() and read_or_warn(path, _plan_from_dict, self._left_out) is None:
                rename(path, path.with_name(f"plan-damaged-{os.urandom(3).hex()}.json"))
        if plan := self._map.read():
            places = map(plan.without_zone, places)
        write_record(path, {"places": [_planned_to_dict(place) for place in places]})

    def add_validation(self, validation: Validation) -> Validation:
        """Store a validation, and return it with its id."""
        record_id = next(self._validations.new_ids(validation.location))
        stored = replace(validation, id=record_id, finished_utc=now_utc().isoformat())
        if found := self._plans.find(stored.location):
            planned = {"plan": found[0].id, "spot": found[1].location}
            stored = replace(stored, extra={**stored.extra, **planned})
        write_record(self._validations.folder / f"{record_id}.json", validation_to_dict(stored))
        outcome = f"{'passed' if stored.success else 'failed'}, gap {stored.gap_db:.2f} dB"
        if stored.not_scored:
            outcome = f"not scored ({stored.not_scored})"
        self.log(f"Codebook {stored.codebook} at {stored.location!r}: {outcome}.")
        return stored

    def validations(self, codebook: Codebook | None = None) -> list[Validation]:
        """The validations of one codebook, or of all, in the order measured."""
        wanted = codebook and codebook.fingerprint
        return [item for item in self._validations.read() if wanted in (None, item.codebook)]

    def log(self, text: str) -> None:
        """Add a line to `log.txt`. A log that cannot be written never stops the work."""
        line = f"{now_utc():%Y-%m-%dT%H:%M:%SZ} {' '.join(text.splitlines())}\n"
        with suppress(OSError), (self.folder / "log.txt").open("ab", buffering=0) as file:
            file.write(line.encode(errors="backslashreplace"))

    def warn(self, message: str, log: bool = True) -> None:
        """Tell the user of something left out, once."""
        if message not in self.warnings:
            self.warnings.append(message)
            self._tell(message)
            if log:
                self.log(message)

    def _left_out(self, message: str) -> None:
        """Reading writes nothing, not even the log: two computers would each change it."""
        self.warn(message, log=False)

    def _prepare(self) -> list[str]:
        """Get ready to add scans, and list those that are there."""
        self._settings = read_settings(self.folder) if self.exists(self.folder) else self._settings
        with writing(self._scans.folder):
            self._scans.folder.mkdir(exist_ok=True)
        self._scans.tidy()
        return self._scans.names()

    def _newest(self, names: Sequence[str]) -> Scan | None:
        """The newest scan that is not excluded. A renamed file does not tell its age."""
        by_age = sorted(names, key=lambda name: id_in(name) or "", reverse=True)
        return next((s for s in map(self._scans.load, by_age) if s and not s.excluded), None)

    def _check_kind(self, simulated: bool, names: Sequence[str]) -> None:
        """The newest scan speaks for all, so that this is quick among thousands."""
        newest = self._newest(names)
        if newest and bool(newest.details.simulated) != bool(simulated):
            held, offered = ("real", "simulated") if simulated else ("simulated", "real")
            raise InputError(
                f"{self.folder} holds {held} scans, so {offered} ones cannot go into it. "
                "Name another folder for them."
            )

    def _header(self, stamp: datetime, details: ScanDetails) -> Header:
        scan_id = new_id(stamp, details.place.location)
        return Header(scan_id, now_utc(), details, self.rotating_end, self.reference, _version())


def describe_creation(campaign: Campaign) -> str:
    frame = describe_frame(campaign.rotating_end, campaign.reference)
    nearby = campaign_nearby(campaign.folder)
    return f"A new campaign was created in {campaign.folder}: {frame}.{nearby}"


def _planned_to_dict(place: Place) -> dict[str, Any]:
    return vars(place) | ({"ask_heading": True} if isinstance(place, UnaimedPlace) else {})


def _plan_from_dict(record: Mapping[str, Any]) -> list[Place]:
    return [
        from_known_keys(UnaimedPlace if "ask_heading" in place else Place, place)
        for place in record["places"]
    ]


def _table_from_dict(record: Mapping[str, Any]) -> tuple[Mapping[str, Any], list[PathLoss]]:
    return record["source"], [from_known_keys(PathLoss, row) for row in record["rows"]]


def _log_warning(message: str) -> None:
    logging.getLogger("beambook").warning("Warning: %s", message)


@cache
def _version() -> str:
    from importlib.metadata import version

    return version("beambook")
