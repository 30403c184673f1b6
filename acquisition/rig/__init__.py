"""The rig: its file, its connections, its platform's limits, and the frame of a safe run."""

from .abilities import doubt_stop
from .calibrated import Lack, lacks
from .connection import Rig, open_rig
from .file import read_rig_file, write_rig_file
from .settings import BudgetSettings, Calibration, RigSettings, ScanSettings
from .settings_errors import rig_settings
from .status import RigStatus, known_status, read_status
from .typed_commands import commands_text, parse_commands
