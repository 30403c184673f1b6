"""Known scans in random layouts. Import gives those scans or asks, and every answer is safe."""

import random

import pytest
from user_files import samples, saved, workbook

from beambook.acquisition.exchange import Ambiguous

ANGLES = ["azimuth_deg", "Angle (°)", "Az", "phi [deg]", "Winkel"]
LEVELS = ["power_dbm", "Level (dBm)", "RSSI", "S21 (dB)", "mean_db"]
NAMES = [
    ["Lobby", "Stairs", "Yard"],
    ["Room 1", "Room 2", "Room 10"],
    ["P1", "P2", "P3"],
    ["North; door", "Lab (east)", "Roof 5°"],
]
TITLES = [[], [["Site survey"]], [["Horn test"], ["Operator:", "AB"], []], [["RBW (kHz)", 100]]]
BETWEEN = [[], [[]], [["Max", -40.5], []], [["", "checked"], []], [["Mean", -61.5], ["SD", 4.5]]]
EXTRAS = {
    "sd_db": lambda rng, row: round(rng.uniform(0.1, 2), 2),
    "count": lambda rng, row: rng.randint(8, 10),
    "Phase (deg)": lambda rng, row: round(rng.uniform(-180, 180), 1),
    "Temp": lambda rng, row: 21.5,
    "index": lambda rng, row: row,
}


def known_scans(rng, same_angles):
    scans, step, count = {}, rng.choice([5, 7.5, 10, 30]), rng.randint(5, 12)
    start = rng.choice([0, -30, 90])
    for name in rng.choice(NAMES)[: rng.randint(1, 3)]:
        if not same_angles:
            start, count = rng.choice([start, start, start - 60]), rng.randint(5, 12)
        scans[name] = [(start + n * step, round(rng.uniform(-90, -40), 2)) for n in range(count)]
    return scans


def columns(rng):
    """A header of angle, level and others, and a function that gives a scan's rows below it."""
    extras = rng.sample(sorted(EXTRAS), rng.randint(0, 2))
    order = rng.choice([[0, 1, 2, 3], [0, 1, 2, 3], [2, 0, 1, 3], [1, 0, 2, 3]])

    def arranged(cells):
        return [cells[n] for n in order if n < len(cells)]

    def rows(scan):
        return [
            arranged([*sample, *(EXTRAS[name](rng, n) for name in extras)])
            for n, sample in enumerate(scan)
        ]

    return arranged([rng.choice(ANGLES), rng.choice(LEVELS), *extras]), rows


def long(rng, scans):
    header, rows = columns(rng)
    mark = rng.choice(["location", "Room", "No.", "RX ID", "desk"])
    numbered = mark in ("No.", "RX ID") or rng.random() < 0.3
    marks = range(1, 4) if numbered else scans
    body = [[m, *row] for m, scan in zip(marks, scans.values(), strict=False) for row in rows(scan)]
    return [[mark, *header], *body]


def stacked(rng, scans):
    (header, rows), between = columns(rng), rng.choice(BETWEEN)
    title = rng.choice([lambda n: [[n]], lambda n: [["Location:", n]], lambda n: []])
    found = []
    for name, scan in scans.items():
        body = rows(scan)
        body[2:2] = rng.choice([[], [], [[]], [["# paused"]]])
        found += [*title(name), header, *body, *between]
    return found


def under_comments(rng, scans):
    header, rows = columns(rng)
    mark = rng.choice([lambda n: [[f"# {n}"]], lambda n: [[]], lambda n: [[], [n]]])
    return [header, *(row for name, scan in scans.items() for row in [*mark(name), *rows(scan)])]


def column_each(rng, scans):
    unit = rng.choice(["", " (dBm)"])
    body = [[row[0][0], *(level for _, level in row)] for row in zip(*scans.values(), strict=True)]
    return [[rng.choice(ANGLES), *(name + unit for name in scans)], *body]


def row_each(rng, scans):
    form = rng.choice(["{:g}", "{:g}°", "az_{:g}"])
    header = ["location", *(form.format(angle) for angle, _ in next(iter(scans.values())))]
    rows = [[name, *(level for _, level in scan)] for name, scan in scans.items()]
    return [header, *rows, *rng.choice([[], [["Mean", *rows[0][1:]]]])]


def side_by_side(rng, scans):
    gap = rng.choice([[], [""]])
    names = [cell for name in scans for cell in (name, "", *gap)]
    header = [rng.choice(ANGLES), rng.choice(LEVELS), *gap] * len(scans)
    rows = zip(*scans.values(), strict=True)
    return [names, header, *([cell for s in row for cell in (*s, *gap)] for row in rows)]


def written(rng, folder, rows):
    if rng.random() < 0.1:
        return workbook(folder, Sheet1=rows)
    separator, width = rng.choice(",;\t"), rng.choice([0, max(map(len, rows))])

    def text(cell):
        if isinstance(cell, str):
            return f'"{cell}"' if separator in cell else cell
        return f"{cell:g}".replace(".", "," if separator == ";" else ".")

    lines = (separator.join(map(text, [*row, *[""] * (width - len(row))])) for row in rows)
    return saved(folder, "\n".join(lines) + "\n")


def outcomes(path, **options):
    """The scans after every chain of answers, and whether that chain may lose or merge some."""
    try:
        return [(sorted(samples(path, **options).values()), {*options})]
    except Ambiguous as question:
        found = []
        for choice in question.choices:
            if choice.value is not None:
                many = choice.option in ("where", "split", "ignore")
                value = (*options.get(choice.option, ()), choice.value) if many else choice.value
                found += outcomes(path, **options | {choice.option: value})
        return found


def check(layout, seed, folder):
    rng = random.Random(seed)
    scans = known_scans(rng, layout in (column_each, row_each, side_by_side))
    path = written(rng, folder, rng.choice(TITLES) + layout(rng, scans))
    truth = sorted([(angle % 360, level) for angle, level in scan] for scan in scans.values())
    found = outcomes(path)
    assert truth in [scans for scans, _ in found]
    for scans, answers in found:
        if "ignore" in answers:  # The user said that they are repeats.
            assert {s for scan in scans for s in scan} <= {s for scan in truth for s in scan}
        elif answers & {"where", "level_column"}:
            assert all(scan in truth for scan in scans)
        else:
            assert scans == truth


LAYOUTS = [long, stacked, under_comments, column_each, row_each, side_by_side]


@pytest.mark.parametrize("layout", LAYOUTS)
def test_the_right_scans_or_a_question_whose_answers_are_safe(tmp_path, layout):
    for seed in range(40):
        check(layout, seed, tmp_path)
