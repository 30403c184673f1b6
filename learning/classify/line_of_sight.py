"""Tell line of sight from blockage with a mixture of path-loss lines."""

import math
from dataclasses import dataclass, replace

import numpy as np

from ..errors import InputError
from ..model.beams import Bools, Ints
from ..model.binning import Floats
from ..model.locations import consecutive_folds
from ..model.record import Separation
from ..model.survey import PathLoss, Survey
from .classifier import Line, SightModel, has_distance

FRIIS_SLOPE_DB = 20.0
LIGHT_M_PER_S = 299_792_458.0
BLOCKAGE_DB = 10.0
"""Lines this far apart differ by a blockage: half of the 20 dB that one costs at the least."""

_SLOPE_PRIOR_DB = 5.0
_LEVEL_PRIOR_DB = 30.0
_SPREAD_PRIOR_DB = 4.0
_SPREAD_PRIOR_COUNT = 2
_CONCENTRATION = 1.0
_MOST_LINES = 4
_FEWEST_ON_A_LINE = 3
_FOLDS = 10
_SEPARATE_WITH_LABELS = 0.9
_SEPARATE_WITHOUT = 0.95
"""Higher, because a mixture's opinion of itself is too good."""


@dataclass(frozen=True)
class _Points:
    distance_m: Floats
    loss_db: Floats
    los: Bools
    nlos: Bools
    """Both are false where there is no label."""
    friis_at_1m_db: float | None
    """None without a frequency or a link budget: only Friis's slope is known then."""

    def only(self, rows: Bools | Ints) -> "_Points":
        los, nlos = self.los[rows], self.nlos[rows]
        return _Points(self.distance_m[rows], self.loss_db[rows], los, nlos, self.friis_at_1m_db)

    @property
    def excess_db(self) -> Floats:
        """Loss with the distance taken out at Friis's slope."""
        return self.loss_db - FRIIS_SLOPE_DB * np.log10(self.distance_m)


def separate(survey: Survey) -> Separation:
    """Fit the sight classifier to a survey's patterns and path losses, and say how well it does."""
    scale, points = _points(survey)
    labelled = bool(min(points.los.sum(), points.nlos.sum()) >= _FEWEST_ON_A_LINE)
    model = replace(scale, lines=_labelled_lines(points) if labelled else _found_lines(points))
    chance = model.chance_of_los(points.distance_m, points.loss_db)
    los = chance > 0.5
    if labelled:
        accuracy = _left_out_accuracy(points)
    else:
        accuracy = float(np.maximum(chance, 1 - chance).mean())
    apart_db = 0.0
    if los.any() and not los.all():
        groups = (points.nlos, points.los) if labelled else (~los, los)
        apart_db = float(points.excess_db[groups[0]].mean() - points.excess_db[groups[1]].mean())
    enough = _SEPARATE_WITH_LABELS if labelled else _SEPARATE_WITHOUT
    return Separation(
        model=model,
        count=len(los),
        los_count=int(los.sum()),
        apart_db=apart_db,
        accuracy=accuracy,
        labelled=labelled,
        separates=apart_db > 0 and accuracy >= enough,
    )


def path_losses(model: SightModel, survey: Survey) -> list[PathLoss]:
    """The locations that can be put on the scale of the model's lines, with the user's labels."""
    rows = [
        PathLoss(p.location, p.distance_m, loss_db, p.label, p.frequency_hz)
        for p in survey.patterns
        if p.distance_m and has_distance(p) and (loss_db := model.loss_db(p)) is not None
    ]
    # A table of true path losses cannot share lines with sectors, or an unknown budget.
    if model.is_path_loss or not rows:
        rows += survey.path_losses
    return [r for r in rows if 0 < r.distance_m < math.inf and math.isfinite(r.path_loss_db)]


def _points(survey: Survey) -> tuple[SightModel, _Points]:
    """A model without lines, which fixes the scale of most of the scans, and the points on it."""
    placed = [pattern for pattern in survey.patterns if has_distance(pattern)]
    relative = 2 * sum(pattern.relative for pattern in placed) > len(placed)
    budgets = [p.link_budget_dbm for p in placed if p.link_budget_dbm is not None]
    budget = float(np.median(budgets)) if budgets and not relative else None
    spans = sorted(pattern.span_deg for pattern in placed)
    scale = SightModel((), budget, relative, spans[len(spans) // 2] if spans else None)
    rows = path_losses(scale, survey)
    if not rows:
        raise InputError(
            "Telling LoS from NLoS needs each location's distance from the base "
            "station, and none is given. Add the distances, or leave out ‹by=sight›."
        )
    hertz = [row.frequency_hz for row in rows if row.frequency_hz]
    friis_db = None
    if hertz and (scale.is_path_loss or not placed):
        friis_db = 20 * math.log10(4 * math.pi * float(np.median(hertz)) / LIGHT_M_PER_S)
    return scale, _Points(
        distance_m=np.array([row.distance_m for row in rows]),
        loss_db=np.array([row.path_loss_db for row in rows]),
        los=np.array([row.label == "los" for row in rows]),
        nlos=np.array([row.label == "nlos" for row in rows]),
        friis_at_1m_db=friis_db,
    )


def _labelled_lines(points: _Points) -> tuple[Line, ...]:
    """A line for each label. Locations without one join the line that suits them."""
    labels = np.array([points.los, points.nlos], dtype=float)
    (los, nlos), _ = _settle(points, labels, fixed=points.los | points.nlos)
    return los, replace(nlos, sight="nlos")


def _left_out_accuracy(points: _Points) -> float:
    known = points.only(points.los | points.nlos)
    # Each fold takes a run of each class, so that no fold holds the whole of one.
    fold_of = np.empty(len(known.los), dtype=np.intp)
    for members in (known.los, known.nlos):
        fold_of[members] = consecutive_folds(np.flatnonzero(members), _FOLDS)
    right = 0
    for fold in range(fold_of.max() + 1):
        model = SightModel(_labelled_lines(known.only(fold_of != fold)))
        left_out = known.only(fold_of == fold)
        right += (model.is_los(left_out.distance_m, left_out.loss_db) == left_out.los).sum()
    return float(right / len(fold_of))


def _found_lines(points: _Points) -> tuple[Line, ...]:
    """The likeliest mixture under a Dirichlet-process prior, its lines named by their level."""
    count = len(points.loss_db)
    nowhere = np.zeros(count, dtype=bool)
    best, best_score = (), -math.inf
    for size in range(1, _MOST_LINES + 1):
        for start in _starts(points.excess_db, size):
            lines, likelihood = _settle(points, start, fixed=nowhere)
            members = count * np.array([line.weight for line in lines])
            # Laplace's approximation: half a log for each of a line's three parameters, and
            # half for the Chinese restaurant process's prior on the partition.
            score = likelihood + size * math.log(_CONCENTRATION) - 2 * np.log(members).sum()
            if score > best_score and (size == 1 or members.min() > _FEWEST_ON_A_LINE - 0.5):
                best, best_score = lines, score
    return _named(best, points)


def _starts(excess_db: Floats, size: int) -> list[Floats]:
    """First memberships, shape (size, points): even slices by level, and by count."""
    by_level = np.linspace(excess_db.min(), excess_db.max(), size + 1)
    by_count = np.quantile(excess_db, np.linspace(0, 1, size + 1))
    slices = (np.digitize(excess_db, edges[1:-1]) for edges in (by_level, by_count))
    return [np.eye(size)[:, which] for which in slices]


def _named(lines: tuple[Line, ...], points: _Points) -> tuple[Line, ...]:
    """The strongest lines are line of sight, down to the first step as large as a blockage."""
    scores = _log_densities(lines, points)
    shares = np.exp(scores - np.logaddexp.reduce(scores, axis=0))
    levels = shares @ points.excess_db / shares.sum(axis=1)
    order = np.argsort(levels)
    (steps,) = np.nonzero(np.diff(levels[order]) >= BLOCKAGE_DB)
    if len(steps):
        clear = order[: steps[0] + 1]
    elif points.friis_at_1m_db is None or levels.min() < points.friis_at_1m_db + BLOCKAGE_DB:
        clear = order
    else:
        clear = order[:0]
    return tuple(replace(lines[i], sight="los" if i in clear else "nlos") for i in order)


def _settle(points: _Points, shares: Floats, fixed: Bools) -> tuple[tuple[Line, ...], float]:
    """Refit lines and memberships in turn (EM). Returns the lines and their log-likelihood."""
    lines, likelihood = (), -math.inf
    for _ in range(100):
        lines = tuple(_fit_line(points, share) for share in shares)
        scores = _log_densities(lines, points)
        totals = np.logaddexp.reduce(scores, axis=0)
        before, likelihood = likelihood, float(totals.sum())
        if fixed.all() or abs(likelihood - before) < 1e-4 * len(totals):
            break
        shares = np.where(fixed, shares, np.exp(scores - totals))
    return lines, likelihood


def _fit_line(points: _Points, share: Floats) -> Line:
    """A weighted line fit, drawn toward Friis's line where its members say little."""
    decades, excess_db = np.log10(points.distance_m), points.excess_db
    members = max(float(share.sum()), 1e-9)
    middle = share @ decades / members
    along = decades - middle
    level, tilt, variance = share @ excess_db / members, 0.0, _SPREAD_PRIOR_DB**2
    for _ in range(3):
        if points.friis_at_1m_db is not None:
            pull = variance / _LEVEL_PRIOR_DB**2
            level = (share @ excess_db + pull * points.friis_at_1m_db) / (members + pull)
        tilt = share @ (along * excess_db) / (share @ along**2 + variance / _SLOPE_PRIOR_DB**2)
        squares = share @ (excess_db - level - tilt * along) ** 2
        variance = (squares + _SPREAD_PRIOR_COUNT * _SPREAD_PRIOR_DB**2) / (
            members + _SPREAD_PRIOR_COUNT
        )
    return Line(
        sight="los",
        loss_at_1m_db=float(level - tilt * middle),
        slope_db_per_decade=float(FRIIS_SLOPE_DB + tilt),
        spread_db=math.sqrt(variance),
        weight=members / len(share),
    )


def _log_densities(lines: tuple[Line, ...], points: _Points) -> Floats:
    return np.array([line.log_density(points.distance_m, points.loss_db) for line in lines])
