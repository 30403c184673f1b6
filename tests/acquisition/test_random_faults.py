"""Whatever goes wrong, the platform keeps to its travel, and no wrong scan is called good."""

import random

import pytest
from mishaps import MISHAPS, RIGS, trial


def cases():
    """Each mishap comes alone in one sync mode, and with a partner in every mode."""
    for turn, sync in enumerate(RIGS):
        yield from ((sync, name) for name in MISHAPS[turn :: len(RIGS)])
        mixed = random.Random(sync).sample(MISHAPS, len(MISHAPS))
        yield from ((sync, mixed[at - 1], mixed[at]) for at in range(0, len(mixed), 2))


@pytest.mark.parametrize("case", list(cases()), ids="+".join)
def test_no_fault_breaks_a_rule(campaign, case):
    outcome = trial(campaign, 0, case[0], case[1:], seconds=2)
    assert not outcome.breaks_a_rule, outcome


@pytest.mark.parametrize("sync", RIGS)
@pytest.mark.parametrize("seed", range(2))
def test_a_sound_rig_with_quirks_gives_a_good_scan(campaign, sync, seed):
    outcome = trial(campaign, seed, sync, (), seconds=5)
    assert (outcome.verdict, outcome.breaks_a_rule) == ("good", False), outcome
