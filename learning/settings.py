"""What the user asks of a learner."""

import math
from dataclasses import dataclass, field
from numbers import Integral

from .assess.bounds import check_share
from .errors import InputError
from .json_values import IF_GIVEN
from .model.beams import NARROWEST_DEG
from .model.binning import BINS
from .model.radio.radio import Radio, check_horn_width

METHODS = ("cover", "dirichlet", "infer")
REFERENCES = ("north", "base-station")
LARGEST_GAMMA_DB = 100
LARGEST_PROBE_NOISE_DB = 10


def check_gamma(gamma_db: float) -> None:
    if not 0 < gamma_db <= LARGEST_GAMMA_DB:
        raise InputError(
            f"Gamma must be above 0 and at most {LARGEST_GAMMA_DB} dB, such as 5, not {gamma_db:g}."
        )


def check_probe_noise(noise_db: float) -> None:
    if not 0 <= noise_db <= LARGEST_PROBE_NOISE_DB:
        raise InputError(
            f"The probe noise must be from 0 to {LARGEST_PROBE_NOISE_DB} dB rms, such as 0.5, "
            f"not {noise_db:g}."
        )


def check_seed(seed: int) -> None:
    if not isinstance(seed, Integral) or seed < 0:
        raise InputError(f"The seed must be a whole number, 0 or more, not {seed}.")


@dataclass(frozen=True)
class Settings:
    """The keyword arguments of `learn`. Values that make no sense are refused at once."""

    gamma_db: float = 5.0
    """A location is served if its best beam is at most this far below its strongest direction."""
    target: float = 0.9
    """The share of new locations that must be served."""
    confidence: float = 0.9
    method: str = "cover"
    min_width_deg: float = 10.0
    max_width_deg: float = 60.0
    by: str | None = None
    """One codebook for each class: 'sight', 'frequency', or the name of a tag."""
    coherence_bandwidth_hz: float | None = None
    """The width of each class of by='frequency'."""
    beams: int | None = None
    """A fixed budget: the best codebook of this size, in place of the smallest that will do."""
    reference: str | None = None
    """What 0° shall mean in the codebook, 'north' or 'base-station'. None: as in the scans."""
    compass_error_deg: float = 0.0
    """Learn for devices whose sense of direction is off by up to this much either way."""
    holdout: float = 0.0
    """The last share of the locations is set aside, and only scored."""
    shuffle: bool = False
    """Draw folds and the hold-out at random. Overestimates success where neighbours are alike."""
    seed: int = 0
    probe_noise_db: float = 0.5
    """The rms noise of one probe's reading. Only the infer method uses it."""
    radio: Radio | None = field(default=None, repr=False, metadata=IF_GIVEN)
    """Choose among this radio's beams, not among flat sectors. The width limits do not apply."""
    horn_width_deg: float | None = field(default=None, metadata=IF_GIVEN)
    """For a radio: the HPBW of the horn that made the scans, where they do not record it."""

    def __post_init__(self) -> None:
        check_gamma(self.gamma_db)
        check_share("target", self.target)
        check_share("confidence", self.confidence)
        check_seed(self.seed)
        check_probe_noise(self.probe_noise_db)
        self._check_beams()
        self._check_classes()
        self._check_radio()
        if self.method not in METHODS:
            raise InputError(
                f"The method must be 'cover', 'infer' or 'dirichlet', not {self.method!r}."
            )
        if self.reference not in (None, *REFERENCES):
            raise InputError(
                f"The reference must be 'north' or 'base-station', not {self.reference!r}."
            )
        if not 0 <= self.compass_error_deg <= 180:
            raise InputError(
                f"The compass error must be from 0° to 180°, not {self.compass_error_deg:g}°."
            )
        if not 0 <= self.holdout < 1:
            raise InputError(
                "The hold-out must be at least 0 and below 1, such as 0.3 for 30%, "
                f"not {self.holdout:g}."
            )

    def _check_beams(self) -> None:
        if not NARROWEST_DEG <= self.min_width_deg <= self.max_width_deg <= BINS:
            raise InputError(
                "Beam widths must lie from 1° to 360°, the smallest no larger than the largest, "
                f"not from {self.min_width_deg:g}° to {self.max_width_deg:g}°. "
                "Change ‹min_width_deg› or ‹max_width_deg›."
            )
        if self.beams is None:
            return
        if not isinstance(self.beams, Integral) or not 1 <= self.beams <= BINS:
            raise InputError(f"The number of beams must be from 1 to 360, not {self.beams}.")
        if self.method == "dirichlet":
            raise InputError(
                "The dirichlet method finds its own number of beams. "
                "Leave out ‹beams›, or use ‹method=cover›."
            )

    def _check_radio(self) -> None:
        check_horn_width(self.horn_width_deg)
        if not isinstance(self.radio, Radio | None):
            raise InputError("The radio must be a Radio. Read its file with read_radio().")
        if self.radio and self.method == "dirichlet":
            raise InputError(
                "The dirichlet method gives only flat sectors. For a radio, use ‹method=cover›."
            )
        if self.horn_width_deg and not self.radio:
            raise InputError("‹horn_width› is used only with ‹radio›. Give both, or neither.")

    def _check_classes(self) -> None:
        bandwidth = self.coherence_bandwidth_hz
        if self.by is not None and not self.by.strip():
            raise InputError("‹by› needs 'sight', 'frequency' or the name of a tag.")
        if (self.by == "frequency") != (bandwidth is not None):
            raise InputError(
                "‹by=frequency› and ‹coherence_bandwidth_hz› go together: give both, or neither."
            )
        if bandwidth is not None and not 1 <= bandwidth < math.inf:
            raise InputError(f"The coherence bandwidth must be 1 Hz or more, not {bandwidth:g} Hz.")
