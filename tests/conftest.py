import os
import signal
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
os.environ["PYTEST_QT_API"] = "pyside6"
# The workers fill the cores, and threads that wait for one make numpy several times slower.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# A run in the background ignores Ctrl-C, and the programs that it starts would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)

# pytest-qt would end the whole run on a machine that lacks Qt's system libraries.
try:
    import PySide6.QtWidgets  # noqa: F401

    pytest_plugins, no_window = ["pytestqt.plugin"], None
except ImportError as error:
    collect_ignore, no_window = ["gui"], error


def pytest_terminal_summary(terminalreporter):
    if no_window:
        terminalreporter.write_line(f"The window's tests were left out: {no_window}")


settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=40,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def measured_data():
    """The folder of measured sets and real files, which is not part of the project."""
    folder = os.environ.get("BEAMBOOK_TEST_DATA")
    if not folder:
        pytest.skip("BEAMBOOK_TEST_DATA is not set")
    return Path(folder)


@pytest.fixture
def campaign(tmp_path):
    from beambook.acquisition import Campaign

    return Campaign.create(tmp_path / "campaign")


@pytest.fixture
def beambook(capsys):
    """Run a command as a user would. Returns its exit status, output and error output."""
    from beambook.cli import main

    def run(*arguments):
        with pytest.raises(SystemExit) as ended:
            main([str(argument) for argument in arguments])
        return (ended.value.code, *capsys.readouterr())

    return run
