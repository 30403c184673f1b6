"""Try a rig out before a day is spent on it. Each line passes, or says what to change."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..instruments.protocols import Advising, Described, Homer, OwnHomer, Sweep, Sweeper
from ..instruments.receivers.abilities import Streamed
from ..learning.model.binning import BINS, bin_of
from .campaign import Block
from .campaign.quality import LEAST_COVERAGE
from .events import Flag, Stage, Watch
from .rig.abilities import has_home_switch, shortcomings
from .rig.calibrated import is_relative, lacks
from .rig.connection import Rig
from .rig.homing import measure_turn
from .rig.motion import go_to, unwind
from .rig.run import Run, running
from .sampling.stream import Stream, aim
from .sampling.sweeps import fix

MOST_BLUR_DEG = 1.0
"""Over the 20 blocks of a scan, this much jitter leaves the peak within half a degree."""

_DEFAULT_SCAN_S = 10.0
_TRIAL_S = 2.0
_HEARTBEAT_RPM = 1.0
_CUT_SHORT_RPM = 5.0
_TURN_DOUBT_DEG = 2.0
_SIGMA_TO_WIDTH = 2.355


@dataclass(frozen=True)
class Check:
    name: str
    found: str
    advice: str = ""
    """What to change. Empty if the check passed."""

    @property
    def passed(self) -> bool:
        return not self.advice


def check_rig(rig: Rig, *, watch: Watch | None = None, stop: Flag | None = None) -> list[Check]:
    """Identities, settings, the tone, timing, coverage, a move and a stop. The platform turns."""
    target = aim(rig)
    checks = [*_connections(rig)]
    with running(rig, watch, stop) as run:
        stream = Stream(run, target, spin_next=False)
        run.tell(Stage("Checking the rig"))
        checks += [*_tone(stream), run.attempt(lambda: _short_move(run))]
        if (heartbeat_ms := rig.read_back["platform"].get("heartbeat_ms")) is not None:
            checks.append(run.attempt(lambda: _heartbeat(run, heartbeat_ms / 1000)))
        if rig.sync != "step" and (receiver := rig.sweeper) is not None:
            checks.append(run.attempt(lambda: _position_link(run, target.rpm)))
            if not isinstance(receiver, Streamed):
                checks.append(run.attempt(lambda: _sweep_start(run, receiver, target.rpm)))
        checks += _trial(stream)
        if isinstance(rig.receiver, Advising):
            checks += [Check(**vars(line)) for line in rig.receiver.findings()]
        checks.append(check_stop(run))
        if isinstance(driver := run.mount.driver, Homer):
            checks.append(run.attempt(lambda: _gear_ratio(run, driver)))
        unwind(run)
    return [*checks, *_calibration(rig)]


def _connections(rig: Rig) -> Iterator[Check]:
    for role, identity in rig.identities.items():
        yield Check(role.capitalize(), identity)
        settings = (f"{key} {_short(value)}" for key, value in rig.read_back[role].items())
        yield Check(f"{role.capitalize()} settings", ", ".join(settings))
    low, high = rig.mount.travel_deg
    travel = "without end" if rig.mount.endless else f"between {low:g}° and {high:g}°"
    yield Check("Sampling", f"by {rig.sync}, turning {travel}")
    if isinstance(rig.mount.driver, Homer) and not (
        rig.settings.platform.encoder or isinstance(rig.mount.driver, Described)
    ):
        yield Check("Encoder", "none, so a stall cannot be seen: home again after any knock")
    elif isinstance(rig.mount.driver, Described) and rig.mount.driver.reads_position:
        yield Check("Encoder", "not known: if the controller counts steps, a stall cannot be seen")
    yield from _platform(rig)


def _platform(rig: Rig) -> Iterator[Check]:
    driver = rig.mount.driver
    findings = driver.findings() if isinstance(driver, Advising) else []
    for finding in (*shortcomings(rig.mount), *findings):
        yield Check(finding.name, finding.found, finding.advice)
    if isinstance(driver, OwnHomer) and not has_home_switch(rig.mount):
        yield Check("Home switch", "none, so set the zero again after each power-on")


def check_stop(run: Run) -> Check:
    mount = run.mount
    if any(shortcomings(mount)):
        advice = "Keep the motor's power switch within reach."
        return Check("Stop", "cannot be confirmed on this platform", advice)
    if mount.settings.talks_text:
        # A wrong stop command would go unnoticed at rest, so cut a move short.
        (low, high), here_deg = mount.travel_deg, mount.angle_deg()
        end_deg = (
            min(here_deg + 40, high)
            if high - here_deg > here_deg - low
            else max(here_deg - 40, low)
        )
        mount.move_to(end_deg, min(mount.travel_rpm, _CUT_SHORT_RPM))
        run.pause(0.1)
        mount.halt()
        if abs(mount.angle_deg() - end_deg) <= mount.settings.tolerance_deg:
            advice = "Correct stop under [platform.commands], or lower the controller's speed."
            return Check("Stop", "the stop command did not cut a move short", advice)
        return Check("Stop", "cut a move short, and read back as still")
    started_s = run.now_s()
    mount.halt()
    return Check("Stop", f"read back as still after {run.now_s() - started_s:.1f} s")


def _short(value: object) -> str:
    return f"{value:.12g}" if isinstance(value, float) else str(value)


def _tone(stream: Stream) -> Iterator[Check]:
    tone, chosen = stream.tuner.tone, stream.tuner.chosen
    if tone is not None:
        ppm = 1e6 * tone.offset_hz / stream.run.rig.settings.frequency_hz
        found = f"{tone.offset_hz / 1e3:+.1f} kHz off ({ppm:+.2f} ppm)"
        if "attenuation_db" in chosen:
            found += (
                f" at {tone.level_dbm:.0f} dBm; reference level "
                f"{chosen['reference_level_dbm']:g} dBm, attenuation "
                f"{chosen['attenuation_db']:g} dB"
            )
        yield Check("Tone", found)
    elif chosen:
        advice = "Switch the source on, check frequency_hz, or raise search_ppm under [receiver]."
        yield Check("Tone", "none found", advice)


def _short_move(run: Run) -> Check:
    low, high = run.mount.travel_deg
    start_deg = min(max(run.mount.angle_deg(), low), high)
    target_deg = start_deg + 10 if start_deg + 10 <= high else max(start_deg - 10, low)
    missed_deg = abs(go_to(run, target_deg) - target_deg)
    advice = "Each reading keeps its true angle; set step_deg = 2 to avoid empty bins."
    found = f"moved {abs(target_deg - start_deg):.0f}°, to within {missed_deg:.2f}°"
    return Check("Short move", found, advice if missed_deg > 0.5 else "")


def _gear_ratio(run: Run, driver: Homer) -> Check:
    """Step counter and encoder both sit before the gear. Only the home mark is behind it."""
    platform = run.mount.settings
    if not (run.mount.endless and platform.home_switch):
        found = "not tested: jog 90°, and watch that the horn turns by 90°"
        return Check("Gear ratio and units" if platform.talks_text else "Gear ratio", found)
    turn_deg, doubt_deg = measure_turn(run, driver)
    doubt_deg += _TURN_DOUBT_DEG
    found = f"one turn from the home mark is counted as {turn_deg:.0f}° ± {doubt_deg:.0f}°"
    if abs(turn_deg - 360) <= doubt_deg:
        return Check("Gear ratio", found)
    advice = (
        f"Every angle is wrong. Correct gear_ratio in the rig file: it measures about "
        f"{platform.gear_ratio * turn_deg / 360:.2f}, not {platform.gear_ratio:g}."
    )
    return Check("Gear ratio", found, advice)


def _heartbeat(run: Run, heartbeat_s: float) -> Check:
    """Fall silent during a slow move that would end by itself, and see whether it is cut short."""
    mount, advice = run.mount, "Keep the motor's power switch within reach."
    runs_on = "the platform would keep turning if this computer failed"
    if not heartbeat_s:
        return Check("Heartbeat", f"the controller has none, so {runs_on}", advice)
    rpm = min(_HEARTBEAT_RPM, mount.settings.max_rpm)
    silence_s = 1.3 * heartbeat_s + mount.ramp_s(rpm)
    way_deg = 6 * rpm * (silence_s + 1.0)
    (low, high), here_deg = mount.travel_deg, mount.angle_deg()
    if not (ends := [e for e in (here_deg + way_deg, here_deg - way_deg) if low <= e <= high]):
        return Check("Heartbeat", "not tested, because the travel is too short", advice)
    mount.move_to(ends[0], rpm)
    run.pause(silence_s)
    moving = mount.driver.is_moving()
    mount.halt()
    if moving:
        advice = f"Use another port of the controller, such as RS-485. {advice}"
        return Check("Heartbeat", f"does not cover this port, so {runs_on}", advice)
    if abs(mount.verify() - ends[0]) <= 3 * rpm:
        return Check("Heartbeat", "not tested, because the slow move ended too soon", advice)
    return Check("Heartbeat", f"tested: the platform stops after {heartbeat_s:g} s of silence")


def _position_link(run: Run, rpm: float) -> Check:
    exchange_s = np.array([fix(run).exchange_s for _ in range(30)])
    delay_s, jitter_s = float(np.median(exchange_s)), float(exchange_s.std())
    found = (
        f"a position takes {delay_s * 1e3:.1f} ms ({delay_s * 6 * rpm:.1f}° at {rpm:g} rpm), with "
        f"{jitter_s * 1e3:.2f} ms of jitter ({jitter_s * 6 * rpm:.1f}°), which the fit averages out"
    )
    # The middle of an exchange is off by half its jitter, and half a second of them are averaged.
    left_deg = 6 * rpm * jitter_s / 2 / math.sqrt(0.5 / max(delay_s, 0.01))
    if delay_s <= 0.1 and left_deg <= MOST_BLUR_DEG:
        return Check("Platform link", found)
    advice = 'Raise the baud rate, shorten the USB adapter\'s latency, or set sync = "step".'
    return Check("Platform link", found, advice)


def _sweep_start(run: Run, receiver: Sweeper, rpm: float) -> Check:
    """A sweep that starts late ends late, so the scatter of its ends bounds that of its starts."""
    sweep = receiver.plan_sweep(Sweep(101, 0.02))
    beyond_s = []
    for _ in range(40):
        run.pause(0)
        started_s = run.now_s()
        receiver.start_sweep()
        receiver.fetch_sweep(sweep.seconds)
        beyond_s.append(run.now_s() - started_s - sweep.seconds)
    jitter_s = float(np.std(np.sort(beyond_s)[:-1]))
    blur_deg = 6 * rpm * jitter_s
    found = f"{np.median(beyond_s) * 1e3:.1f} ms between sweeps, {jitter_s * 1e3:.2f} ms of jitter"
    if run.rig.sync == "index":
        return Check("Sweep timing", f"{found}, which the index trigger makes harmless")
    width_deg = run.rig.settings.budget.beamwidth_deg
    blurred_deg = math.hypot(width_deg, _SIGMA_TO_WIDTH * blur_deg)
    found += f" ({blur_deg:.1f}° at {rpm:g} rpm): a {width_deg:g}° lobe reads {blurred_deg:.1f}°"
    if blur_deg <= MOST_BLUR_DEG:
        return Check("Sweep timing", found)
    calm_rpm = max(1, math.floor(0.9 * MOST_BLUR_DEG / (6 * jitter_s)))
    advice = f"Set rpm = {calm_rpm} under [scan], or wire the index pulse to the trigger input."
    return Check("Sweep timing", found, advice)


def _trial(stream: Stream) -> Iterator[Check]:
    """Sample for a moment as a scan would."""
    run, blocks = stream.run, []
    for item in stream.take(stream.scan(_DEFAULT_SCAN_S)):
        if isinstance(item, Block):
            blocks.append(item)
        if len(blocks) > 2 and blocks[-1].time_s[0] - blocks[0].time_s[0] > _TRIAL_S:
            break
    power_mw = np.concatenate([block.power_mw for block in blocks])
    if any(block.overload for block in blocks) or np.isnan(power_mw).mean() > 0.05:
        yield Check("Levels", "overloaded or unreadable", "Lower the source's level, or add a pad.")
    span_s = blocks[-1].time_s[0] - blocks[0].time_s[0]
    rate_hz = (len(power_mw) - len(blocks[-1])) / max(span_s, 1e-9)
    if run.rig.sync == "step":
        steps = BINS / run.rig.settings.scan.step_deg
        yield Check("Pace", f"{rate_hz:.1f} steps a second: a circle takes {steps / rate_hz:.0f} s")
    elif stream.aim.sector_deg is None:
        yield _rate(run, rate_hz)
        yield _coverage(blocks, stream)


def _rate(run: Run, rate_hz: float) -> Check:
    wanted_hz = run.rig.settings.receiver.sample_rate_hz
    found = f"{rate_hz:.0f} a second with the dead time between sweeps, of {wanted_hz:g} asked for"
    advice = "The receiver is slow to hand over its sweeps. Turn its display off, or use LAN."
    return Check("Sample rate", found, advice if rate_hz < 0.6 * wanted_hz else "")


def _coverage(blocks: list[Block], stream: Stream) -> Check:
    """Carry the trial's own rhythm on for a whole scan."""
    first = blocks[0]
    within_s = first.time_s - first.time_s[0]
    periods_s = np.diff([block.time_s[0] for block in blocks])
    # Without a rotary joint, a scan goes on to the end of its pass.
    scan_s = max(_DEFAULT_SCAN_S, 0 if stream.run.mount.endless else 60 / stream.aim.rpm)
    starts_s = np.cumsum(np.resize(periods_s, max(1, round(scan_s / within_s[-1]))))
    azimuth_deg = 6 * stream.aim.rpm * (starts_s[:, None] + within_s)
    filled = len(np.unique(bin_of(azimuth_deg.ravel())))
    found = f"{filled} of {BINS} bins in {scan_s:.0f} s at {stream.aim.rpm:g} rpm"
    advice = "Raise sample_rate_hz under [receiver], or scan for longer."
    return Check("Expected coverage", found, advice if filled < LEAST_COVERAGE * BINS else "")


def _calibration(rig: Rig) -> Iterator[Check]:
    calibration = rig.settings.calibration
    if reasons := "; ".join(lack.reason for lack in lacks(rig)):
        advice = "Scans are marked as not calibrated. Run ‹calibrate()›."
        yield Check("Calibration", reasons, advice)
    else:
        found = f"angles are calibrated {calibration.date}".strip()
        unsure = "; the rig file does not say for which set-up, so a change would not be noticed"
        yield Check("Calibration", found + ("" if calibration.valid_for else unsure))
    if is_relative(rig) and not rig.settings.receiver.relative:
        yield Check("Level scale", "relative dB, not dBm, until the power offset is calibrated")
    absolute = rig.settings.link_budget_dbm is not None and not is_relative(rig)
    unknown = "not known, which only path-loss figures need: see [budget] in the rig file"
    yield Check("Link budget", "known, so path loss is absolute" if absolute else unknown)
