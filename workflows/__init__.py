"""Users' tasks, as plain functions. The one place that plugs the simulator into a rig."""

from .serving import serve_site
from .sites import CORRIDOR, Site, load_site, planted_site
from .station import SIM, Station, open_station
