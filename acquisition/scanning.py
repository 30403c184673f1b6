"""Scan a location into a campaign, or only watch."""

import math
from contextlib import suppress
from typing import Literal

from ..learning import InputError
from .campaign import Block, Campaign, Place, Scan, ScanDetails
from .campaign.store.writer import ScanWriter
from .events import Flag, Progress, Stage, Stopped, Watch
from .rig.abilities import platform_cautions
from .rig.calibrated import cautions, is_relative
from .rig.connection import Rig
from .rig.motion import unwind
from .rig.mount import Span
from .rig.run import running
from .sampling.review import review
from .sampling.stream import Aim, Dropout, Stream, aim
from .sampling.turns import Turns

LONGEST_SCAN_S = 24 * 3600
_LIVE_BLOCK_S = 0.2


def capture(
    rig: Rig,
    campaign: Campaign,
    place: Place,
    *,
    seconds: float = 10.0,
    rpm: float | None = None,
    sector_deg: Span | None = None,
    watch: Watch | None = None,
    stop: Flag | None = None,
) -> Scan:
    """Scan one location, storing each block as it comes.

    `rpm` and `sector_deg` default to the rig file's. Setting `stop` raises Stopped. However it
    ends, the samples so far are kept, the motor is stopped and the source is off.
    """
    target = aim_scan(rig, place, seconds, rpm, sector_deg)
    campaign.check_accepts(rig.simulated)
    with running(rig, watch, stop, campaign.log) as run:
        return record(Stream(run, target), campaign, place, seconds, "survey")


def monitor(
    rig: Rig,
    watch: Watch,
    stop: Flag,
    *,
    heading_deg: float = 0.0,
    rpm: float | None = None,
    sector_deg: Span | None = None,
) -> None:
    """Scan without recording, handing each block to `watch`, until `stop` is set."""
    target = aim(rig, heading_deg, rpm, sector_deg)
    try:
        with running(rig, watch, stop) as run:
            stream = Stream(run, target)
            run.tell(Stage("Monitoring"))
            origin_s = run.now_s()
            while True:
                for item in stream.take(stream.scan(math.inf, _LIVE_BLOCK_S)):
                    if isinstance(item, Block):
                        run.tell(_since(item, origin_s))
    except Stopped:
        return


def aim_scan(
    rig: Rig, place: Place, seconds: float, rpm: float | None, sector_deg: Span | None
) -> Aim:
    """Refuse what this rig cannot do, before anything moves or is written."""
    check_seconds(seconds)
    return aim(rig, place.heading_deg, rpm, sector_deg)


def check_seconds(seconds: float) -> None:
    if not 0 < seconds <= LONGEST_SCAN_S:
        raise InputError(
            f"A scan lasts more than 0 and at most {LONGEST_SCAN_S} seconds, not {seconds:g}."
        )


def record(
    stream: Stream,
    campaign: Campaign,
    place: Place,
    seconds: float,
    purpose: Literal["survey", "reference"],
) -> Scan:
    run = stream.run
    run.tell(Stage("Scanning" if purpose == "survey" else "Taking the reference scan"))
    with campaign.record(_details(stream, place, seconds, purpose)) as writer:
        for mark in [*cautions(run.rig), *platform_cautions(run.mount)]:
            writer.note(mark)
        try:
            _fill(writer, stream, seconds)
        except Stopped as stopped:
            stopped.scan = writer.finish("aborted")
            raise
        scan = writer.finish()
    # The scan is whole, and the next run starts from wherever the platform stands.
    with suppress(Stopped):
        unwind(run)
    return scan


def _fill(writer: ScanWriter, stream: Stream, seconds: float) -> None:
    run, sampler = stream.run, stream.scan(seconds)
    origin_s, chosen = run.now_s(), stream.tuner.chosen
    turns = Turns()
    try:
        for item in stream.take(sampler):
            while run.notices:
                writer.note(run.notices.pop(0))
            if isinstance(item, Dropout):
                writer.note_dropout(item.start_s - origin_s, item.end_s - origin_s, item.reason)
                continue
            writer.append(block := _since(item, origin_s))
            turns.add(block)
            run.tell(block)
            run.tell(Progress(sampler.share_done))
    finally:
        # Sealing the file takes a moment, in which the motor can already slow down.
        run.mount.brake()
    if (last := stream.tuner.chosen) != chosen:
        tuned = f"{last['tuned_hz'] / 1e9:.6f}"
        ended = f"The receiver ended on {tuned[:-3]} {tuned[-3:]} GHz"
        if "attenuation_db" in last:
            ended += (
                f", with a reference level of {last['reference_level_dbm']:g} dBm and "
                f"{last['attenuation_db']:g} dB of attenuation"
            )
        writer.note(f"{ended}.")
    for mark in review(stream, turns):
        writer.note(mark)
    run.pause(0)
    while run.notices:
        writer.note(run.notices.pop(0))


def _since(block: Block, origin_s: float) -> Block:
    return Block(block.time_s - origin_s, block.azimuth_deg, block.power_mw, block.overload)


def _details(
    stream: Stream, place: Place, seconds: float, purpose: Literal["survey", "reference"]
) -> ScanDetails:
    rig, sector = stream.run.rig, stream.aim.sector_deg
    settings = rig.settings
    return ScanDetails(
        place,
        frequency_hz=settings.frequency_hz,
        simulated=rig.simulated,
        relative=is_relative(rig),
        link_budget_dbm=settings.link_budget_dbm,
        noise_floor_dbm=stream.tuner.noise_floor_dbm,
        sector_deg=sector and (sector[0], sector[1] % 360),
        purpose=purpose,
        instruments=rig.identities,
        settings={
            "sync": rig.sync,
            "rpm": stream.aim.rpm,
            "seconds": seconds,
            **stream.tuner.chosen,
            "read_back": rig.read_back,
            "rig_file": settings.model_dump(
                mode="json", exclude={"calibration"}, exclude_none=True
            ),
        },
        calibration=settings.calibration.model_dump() | {"reversed": settings.platform.reversed},
        step_deg=settings.scan.step_deg if rig.sync == "step" else None,
    )
