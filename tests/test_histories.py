"""Random histories of a campaign, against a simple model of what may count.

The model knows what was planted in each scan. From beambook it takes only the learned beams and
whether the site has changed, and it scores the beams by itself.
"""

import html
import json
import re
import tempfile
from dataclasses import dataclass, replace
from itertools import count
from pathlib import Path
from types import SimpleNamespace

import numpy as np
from campaigns import details
from hypothesis import Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    invariant,
    precondition,
    rule,
    run_state_machine_as_test,
)
from planted import lobe
from rigs import connected, make_bench
from scipy.stats import binom

from beambook.acquisition import Block, Campaign, Place, validate
from beambook.acquisition.campaign import assess_in, in_use, rig_results
from beambook.acquisition.exchange import export, import_files, read_survey, write_codebook
from beambook.gui.jobs import study
from beambook.learning import assess, learn, update, verdict
from beambook.report import Findings, read_data
from beambook.report.html.page import render_page
from beambook.sim import Lobe

# So modest a promise is decided by four or five locations.
TARGET, CONFIDENCE, GAMMA_DB = 0.6, 0.8, 5
SPELLINGS = ("Büro {}", "BÜRO  {}", "bu\u0308ro {}")
JOB = SimpleNamespace(progress=lambda share: None)
FIGURES = ["gaps", "size", "compass", *(f"worst-{rank}" for rank in range(1, 7))]

any_one = st.integers(0, 999)
some = st.integers(1, 5)
signals = st.sampled_from([100, 250, None])
"""The lobe's azimuth, or None for a source that is off."""


@dataclass(eq=False)
class Taken:
    id: str
    place: int
    power_dbm: np.ndarray
    dead: bool
    origin: str
    """The id of the scan that was measured, of which this may be an imported copy."""
    is_reference: bool = False
    excluded: bool = False
    turned: bool = False

    def passes(self, beams):
        power_mw = 10 ** (np.repeat(self.power_dbm, 10) / 10)
        off_deg = (np.arange(3600) / 10 - 0.45 - [[b.direction_deg] for b in beams] + 180) % 360
        inside = np.abs(off_deg - 180) < [[beam.width_deg / 2] for beam in beams]
        return max(power_mw[row].mean() for row in inside) >= power_mw.max() / 10 ** (GAMMA_DB / 10)


class Model:
    def __init__(self):
        self.scans, self.validations = [], []
        self.codebook, self.trained, self.names, self.retired = None, set(), set(), set()
        self.names_ever = {}
        """For each fingerprint that was stored, the places that its codebooks learned from."""

    def usable(self):
        return [scan for scan in self.scans if not scan.excluded and not scan.dead]

    def in_use(self):
        newest = {scan.place: scan for scan in self.usable()}
        return [scan for scan in self.scans if newest.get(scan.place) is scan]

    def not_scored(self):
        return len({scan.place for scan in self.scans if not scan.excluded}) - len(self.in_use())

    def learned(self, codebook, scans):
        self.codebook, self.trained = codebook, {scan.origin for scan in scans}
        self.names = {scan.place for scan in scans}
        self.names_ever.setdefault(codebook.fingerprint, set()).update(self.names)

    def is_test(self, scan):
        places = self.names | {s.place for s in self.usable() if s.origin in self.trained}
        return not (scan.dead or scan.place in places or scan.origin in self.retired)

    def on_rig(self):
        first = {}
        for scan, fingerprint, success, was_training in self.validations:
            void = scan.excluded or scan.turned or was_training
            ours = fingerprint == self.codebook.fingerprint
            if ours and not void and self.is_test(scan):
                first.setdefault(scan.place, success)
        known = self.names_ever[self.codebook.fingerprint]
        return {place: success for place, success in first.items() if place not in known}

    def on_scans(self):
        surveyed = {scan.place for scan in self.usable() if not scan.is_reference}
        on_rig_only = self.on_rig().keys() - surveyed
        tests = [s for s in self.in_use() if self.is_test(s) and s.place not in on_rig_only]
        return [scan.passes(self.codebook.beams) for scan in tests]

    def decided(self):
        """The states of the rig and of the test scans."""
        results = self.on_scans()
        chances = binom(len(results), TARGET)
        holds, fails = chances.sf(sum(results) - 1), chances.cdf(sum(results))
        on_scans = "holds" if holds <= 1 - CONFIDENCE else "fails" if fails < 1 - CONFIDENCE else ""
        return verdict(list(self.on_rig().values()), TARGET, CONFIDENCE).state, on_scans


class Histories(RuleBasedStateMachine):
    def __init__(self, beambook, folder):
        super().__init__()
        self.beambook, self.top = beambook, Path(tempfile.mkdtemp(dir=folder))
        self.campaign, self.model = Campaign.create(self.top / "site"), Model()
        self.rng, self.numbers = np.random.default_rng(0), count()

    def name(self, place):
        return self.rng.choice(SPELLINGS).format(place)

    def one(self, index):
        return self.model.scans[-1 - index % len(self.model.scans)]

    def correct(self, scan, **changes):
        self.campaign.correct(self.campaign.scan(scan.id), **changes)

    def scan_at(self, place, azimuth_deg):
        width_deg, peak_dbm = self.rng.uniform(12, 20), self.rng.uniform(-60, -40)
        signal_dbm = (
            np.full(360, -99.0) if azimuth_deg is None else lobe(azimuth_deg, width_deg, peak_dbm)
        )
        power_dbm = signal_dbm + self.rng.normal(0, 0.3, 360)
        block = Block(np.arange(360) / 740, np.arange(360.0), 10 ** (power_dbm / 10))
        about = details(self.name(place), simulated=True, noise_floor_dbm=-100)
        (scan,) = self.campaign.add_scans([(about, block)])
        self.model.scans.append(Taken(scan.id, place, power_dbm, azimuth_deg is None, scan.id))

    def validate_at(self, place, azimuth_deg):
        model, peak_dbm = self.model, -200 if azimuth_deg is None else self.rng.uniform(-50, -40)
        bench = make_bench(Lobe(azimuth_deg or 0, 15, peak_dbm), seed=next(self.numbers))
        with connected(bench) as rig:
            done = validate(rig, self.campaign, model.codebook, Place(self.name(place)), seconds=1)
        stored = self.campaign.scan(done.reference_scan)
        scan = Taken(stored.id, place, stored.pattern.power_dbm, not azimuth_deg, stored.id, True)
        was_training = not model.is_test(replace(scan, dead=False))
        model.scans.append(scan)
        success = not scan.dead and scan.passes(model.codebook.beams)
        assert (done.success, bool(done.not_scored)) == (success, scan.dead)
        model.validations.append((scan, model.codebook.fingerprint, success, was_training))

    def keep(self, codebook, scans):
        assert codebook.record.locations == len(scans)
        self.path = self.campaign.codebooks_folder / f"{next(self.numbers)}.json"
        write_codebook(codebook, self.path)
        self.model.learned(codebook, scans)

    @initialize()
    def survey(self):
        self.capture(10, 100)
        self.learn()

    @rule(locations=some, azimuth_deg=signals)
    def capture(self, locations, azimuth_deg):
        for _ in range(locations):
            self.scan_at(next(self.numbers), azimuth_deg)

    @rule(index=any_one, azimuth_deg=signals)
    def rescan(self, index, azimuth_deg):
        self.scan_at(self.one(index).place, azimuth_deg)

    @rule(locations=some, azimuth_deg=signals)
    def validate(self, locations, azimuth_deg):
        for _ in range(locations):
            self.validate_at(next(self.numbers), azimuth_deg)

    @rule(index=any_one, azimuth_deg=signals)
    def validate_where_scanned(self, index, azimuth_deg):
        self.validate_at(self.one(index).place, azimuth_deg)

    @rule(index=any_one)
    def rename(self, index):
        chosen, place = self.one(index), next(self.numbers)
        for scan in self.model.scans:
            if scan.origin == chosen.origin:
                scan.place = place
                self.correct(scan, location=self.name(place))

    @rule(index=any_one)
    def rename_file(self, index):
        path = self.campaign.scan(self.one(index).id).path
        path.rename(path.with_name(f"copy {next(self.numbers)}.H5"))

    @rule(index=any_one)
    def correct_heading(self, index):
        if not (scan := self.one(index)).turned:
            scan.power_dbm, scan.turned = np.roll(scan.power_dbm, 150), True
            heading_deg = self.campaign.scan(scan.id).details.place.heading_deg
            self.correct(scan, heading_deg=(heading_deg + 150) % 360)

    @rule(index=any_one)
    def exclude_or_include(self, index):
        scan = self.one(index)
        scan.excluded = not scan.excluded
        self.correct(scan, excluded=scan.excluded)

    @precondition(lambda self: self.model.in_use())
    @rule()
    def learn(self):
        promise = {"target": TARGET, "confidence": CONFIDENCE, "gamma_db": GAMMA_DB}
        self.keep(learn(self.campaign.survey(), beams=1, **promise), self.model.in_use())
        self.model.retired = set()

    @precondition(lambda self: self.model.in_use())
    @rule()
    def update(self):
        model, old = self.model, self.model.codebook
        done = update(old, self.campaign.survey(), rig=rig_results(self.campaign, old))
        if done.relearned and done.changed:
            usable, place = model.usable(), int(done.changed_at.split()[-1])
            here = [s for s in usable if s.place == place and s.origin not in model.trained]
            first = next((scan for scan in here if not scan.passes(old.beams)), here[-1])
            model.retired |= model.trained | {s.origin for s in usable[: usable.index(first)]}
        if done.relearned:
            self.keep(done.codebook, [s for s in model.in_use() if s.origin not in model.retired])

    @precondition(lambda self: self.model.in_use())
    @rule(into_itself=st.booleans())
    def export_and_import(self, into_itself):
        model = self.model
        export(self.campaign, path := self.top / f"{next(self.numbers)}.csv")
        if into_itself:
            exported = {scan.id for scan in in_use(self.campaign.scans())}
            (imported,) = import_files(self.campaign.folder, [path], again=True)
            originals = [scan for scan in model.scans if scan.id in exported]
            for scan, copy in zip(originals, imported.scans, strict=True):
                model.scans.append(replace(scan, id=copy.id, is_reference=False, turned=False))
            return
        # Under other names, only its content says that a scan is no test scan.
        path.write_text(re.sub("(?im)^b", "other b", path.read_text("utf-8")), "utf-8")
        found = assess(model.codebook, read_survey(path)).evaluation
        tests = [s for s in model.in_use() if s.origin not in model.trained | model.retired]
        successes = sum(scan.passes(model.codebook.beams) for scan in tests)
        assert (found.fresh.successes, found.fresh.count) == (successes, len(tests))
        assert sum(found.not_scored.values()) == model.not_scored()

    @invariant()
    def the_assessment_is_the_models(self):
        model, found = self.model, assess_in(self.campaign, self.model.codebook)
        for basis, results in (("rig", model.on_rig().values()), ("test", model.on_scans())):
            score = found.grounds[basis].score if basis in found.grounds else None
            counts = (score.successes, score.count) if score else (0, 0)
            assert counts == (sum(results), len(results)), basis
        assert sum(found.evaluation.not_scored.values()) == model.not_scored()
        states = dict(zip(("rig", "test"), model.decided(), strict=True))
        for state in ("fails",) if found.changed_at else ("fails", "holds"):
            if bases := [basis for basis in states if states[basis] == state]:
                assert (found.state, found.basis) == (state, bases[0])
                return
        assert found.state == "not-shown" or (found.basis == "estimate" and not found.changed_at)

    def teardown(self):
        """Each front opens the campaign afresh, and must say what the API says."""
        if not (codebook := self.model.codebook):
            return
        folder, found = self.campaign.folder, assess_in(self.campaign, codebook)
        told = json.loads(self.beambook("evaluate", self.path, folder, "--json")[1])["assessment"]
        score = found.ground.score
        counts = [found.state, found.basis, score.successes, score.count]
        assert [told[key] for key in ("verdict", "basis", "successes", "count")] == counts
        assert f"{score.successes} of {score.count} " in told["headline"]

        listed = json.loads(self.beambook("info", folder, "--json")[1])["validations"]
        ours = [item["assessment"] for item in listed if item["codebook"] == codebook.fingerprint]
        assert ours == [told] * bool(self.campaign.validations(codebook))

        page = render_page(Findings(codebook, read_data(folder)), dict.fromkeys(FIGURES, b""))
        text = html.unescape(re.sub("<[^>]*>", "", page)).replace("\u00a0", " ")
        assert " ".join(told["headline"].split()) in " ".join(text.split())
        for job in (
            study.review(JOB, folder, self.path, None),
            study.standing(JOB, folder, self.path),
        ):
            assert job.summary.headline == told["headline"]


def test_every_front_counts_any_history_as_the_model_does(beambook, tmp_path):
    # Shrinking a history would take minutes.
    quick = settings(max_examples=6, stateful_step_count=12, phases=[Phase.generate])
    run_state_machine_as_test(lambda: Histories(beambook, tmp_path), settings=quick)


def test_a_history_with_a_change_of_the_site(beambook, tmp_path):
    """Short random histories seldom get this far."""
    history = Histories(beambook, tmp_path)
    for name, *arguments, expected in [
        ("survey", ("holds", "estimate")),
        ("capture", 5, 100, ("holds", "test")),
        ("validate", 4, 250, ("fails", "rig")),
        ("capture", 10, 250, ("fails", "rig")),
        ("update", ("holds", "estimate")),
        ("export_and_import", True, ("holds", "estimate")),
        ("export_and_import", False, ("holds", "estimate")),
        ("validate", 1, None, ("holds", "estimate")),
    ]:
        getattr(history, name)(*arguments)
        history.the_assessment_is_the_models()
        found = assess_in(history.campaign, history.model.codebook)
        assert (found.state, found.basis) == expected, name
    assert len(history.model.retired) == 15
    history.teardown()
