"""Prove a codebook on the rig: probe its beams as a device would, then check against a scan."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from ..instruments import InstrumentError
from ..learning import Beam, Codebook, Evidence, InputError, Pattern, beam_gain_dbm
from ..learning.assess.emulation import check_can_emulate, emulated_readings_dbm, gap_on
from ..learning.model.beams import succeeds
from ..learning.model.binning import BINS, Bins, Floats
from .campaign import Block, Campaign, Place, ScanDetails, Validation
from .campaign.store.codebook_files import keep_codebook
from .campaign.verdicts import survey_for
from .campaign.walking import at_its_spot, check_can_validate, list_spots
from .events import Flag, Probes, Stage, Watch
from .rig.connection import Rig
from .rig.motion import go_to
from .rig.mount import Span, reach
from .rig.run import running
from .route import shortest_route
from .sampling.stream import Stream
from .sampling.sweeps import Sampler
from .scanning import aim_scan, record

_MARGIN_DEG = 1.0
"""A probe starts and ends this far outside its beam, so that the edge bins are crossed whole."""


def validate(
    rig: Rig,
    campaign: Campaign,
    codebook: Codebook,
    place: Place,
    *,
    seconds: float = 10.0,
    rpm: float | None = None,
    sector_deg: Span | None = None,
    watch: Watch | None = None,
    stop: Flag | None = None,
) -> Validation:
    """Choose a beam from probes alone, score it on a reference scan, and store both.

    The keywords are those of `capture`; `seconds` and `rpm` are for the reference scan.
    A radio's probes are emulated: one quick turn of the horn is weighted by each beam's pattern.
    """
    place = at_its_spot(campaign, campaign.locate(place))
    check_can_validate(campaign, codebook, place.location)
    target = aim_scan(rig, place, seconds, rpm, sector_deg)
    codebook.check_matches(campaign.rotating_end, campaign.reference)
    if codebook.radio:
        check_can_emulate(codebook.radio, rig.settings.budget.beamwidth_deg)
    # A bearing that the codebook needs and the place lacks is refused here, before any walk.
    codebook.zero_deg(_pattern(rig, place, np.zeros(BINS)), campaign.reference)
    campaign.check_accepts(rig.simulated)
    keep_codebook(campaign.codebooks_folder, codebook)
    evidence = Evidence(codebook, survey_for(campaign, codebook))
    with running(rig, watch, stop, campaign.log) as run:
        stream = Stream(run, target, spin_next=False)
        started_s = run.now_s()
        glance_dbm = _glance(stream, codebook, place)
        known = _pattern(rig, place, glance_dbm)
        class_name, beams = codebook.beams_for(known, campaign.reference)
        if codebook.radio:
            _check_read(glance_dbm)
            readings_dbm = emulated_readings_dbm(codebook, known, campaign.reference)
        else:
            readings_dbm = _probe(stream, beams)
        _check_read(readings_dbm)
        probing_s = run.now_s() - started_s
        best = int(np.nanargmax(readings_dbm))
        chosen = codebook.choose(readings_dbm, class_name)
        zero_deg = codebook.zero_deg(known, campaign.reference)
        inferred = chosen.turned(zero_deg) if codebook.inference_of(class_name) else None
        run.tell(Probes(beams, readings_dbm, best=best, inferred=inferred))
        if inferred:
            _turn_to(stream, inferred)
        reference = record(stream, campaign, place, seconds, "reference")
        if reference.pattern is None:
            raise InstrumentError(
                "The reference scan holds no usable reading, so the beam cannot be scored. Run "
                "‹check_rig()›, then validate again."
            )
        gap = gap_on(codebook, chosen, reference.pattern, campaign.reference)
        role = evidence.role(reference.pattern)
        not_scored = None if role in ("test", "training") else role
        validation = Validation(
            location=place.location,
            codebook=codebook.fingerprint,
            beams=beams,
            readings_dbm=readings_dbm,
            beam=best,
            class_name=class_name,
            gap_db=gap,
            gamma_db=codebook.gamma_db,
            success=not not_scored and bool(succeeds(gap, codebook.gamma_db)),
            probes=int(np.isfinite(readings_dbm).sum()),
            seconds=probing_s,
            reference_scan=reference.id,
            learned_from=evidence.learned_at(place.location),
            simulated=rig.simulated,
            target=codebook.target,
            confidence=codebook.confidence,
            not_scored=not_scored,
            inferred=inferred,
        )
        validation = campaign.add_validation(validation)
    list_spots(campaign, place.location)
    return validation


def _glance(stream: Stream, codebook: Codebook, place: Place) -> Floats:
    """One turn: to emulate a radio, or for the isotropic power by which a class is chosen."""
    bins = Bins()
    if codebook.radio or (codebook.needs_isotropic_power and place.distance_m is not None):
        run = stream.run
        run.tell(
            Stage("Emulating the probes" if codebook.radio else "Measuring the isotropic power")
        )
        _gather(stream, stream.crossing(run.attempt(stream.ends_deg), run.mount.travel_rpm), bins)
    return bins.pattern_dbm()


def _probe(stream: Stream, beams: tuple[Beam, ...]) -> tuple[float, ...]:
    run, mount = stream.run, stream.run.mount
    run.tell(Stage("Probing the beams"))
    arcs, owners = _arcs(stream, beams)
    if not (route := shortest_route(arcs, mount.travel_deg, run.attempt(mount.angle_deg))):
        raise InputError(
            "No beam of the codebook is within the sector and the platform's travel. Check the "
            "heading, or use a codebook that was learned on this rig."
        )
    bins, readings_dbm = Bins(), [math.nan] * len(beams)
    for leg in route:
        beam = owners[leg.beam]
        run.tell(Probes(beams, tuple(readings_dbm), active=beam))
        if leg.ends_deg is not None:
            _gather(stream, stream.crossing(leg.ends_deg, mount.travel_rpm), bins)
        readings_dbm[beam] = beam_gain_dbm(bins.pattern_dbm(), beams[beam])
    return tuple(readings_dbm)


def _check_read(readings_dbm: Floats | Sequence[float]) -> None:
    if np.isnan(readings_dbm).all():
        raise InstrumentError(
            "No probe gave a usable reading. Run ‹check_rig()›, then validate again."
        )


def _turn_to(stream: Stream, beam: Beam) -> None:
    """Point the horn as a device would steer, if the platform can get there."""
    run, angle_deg = stream.run, beam.direction_deg - stream.aim.azimuth_offset_deg
    run.tell(Stage("Turning to the inferred beam"))
    for near_deg, _ in reach(angle_deg, 0, run.mount.travel_deg, run.attempt(run.mount.angle_deg)):
        run.attempt(partial(go_to, run, near_deg))


def _arcs(stream: Stream, beams: Sequence[Beam]) -> tuple[list[Span], list[int]]:
    """What to cross, as (start, width) in the mount's angles, and the beam of each."""
    arcs, owners = [], []
    for index, beam in enumerate(beams):
        width_deg = min(beam.width_deg + 2 * _MARGIN_DEG, 360.0)
        start_deg = beam.direction_deg - width_deg / 2
        spans = [(start_deg, start_deg + width_deg)]
        if (sector := stream.aim.sector_deg) is not None:
            spans = reach(start_deg, width_deg, sector, sector[0])
        arcs += [(low - stream.aim.azimuth_offset_deg, high - low) for low, high in spans]
        owners += [index] * len(spans)
    return arcs, owners


def _gather(stream: Stream, sampler: Sampler, bins: Bins) -> None:
    for item in stream.take(sampler):
        if isinstance(item, Block):
            bins.add(item.azimuth_deg, item.power_mw)
        else:
            stream.run.notices.append(f"Before this scan, a probe was taken again: {item.reason}")


def _pattern(rig: Rig, place: Place, power_dbm: Floats) -> Pattern:
    """What a device would know here. That does not include the technician's label."""
    budget = {"link_budget_dbm": rig.settings.link_budget_dbm, "relative": rig.settings.relative}
    details = ScanDetails(replace(place, label=None), rig.settings.frequency_hz, **budget)
    return replace(details.pattern(power_dbm), horn_width_deg=rig.settings.budget.beamwidth_deg)
