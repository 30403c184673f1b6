from dataclasses import fields
from pathlib import Path

from beambook.sim import BenchSettings
from beambook.sim.faults import FAULTS

MANUAL = (Path(__file__).parents[2] / "docs" / "simulator.md").read_text(encoding="utf-8")


def test_the_example_runs():
    names = {}
    exec(MANUAL.split("```python")[1].split("```")[0], names)
    assert names["bench"].speed_rpm == 0


def test_every_setting_and_fault_is_described():
    names = [*FAULTS, *(field.name for field in fields(BenchSettings))]
    assert [name for name in names if f"`{name}" not in MANUAL] == []
