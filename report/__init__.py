"""What is said and drawn about results: sentences, chart data, and one page to send or print."""

from .chart_data import (
    OUTLINE_DEPTH_DB,
    SuccessChart,
    beam_outlines,
    compass_chart,
    gaps_chart,
    outlook_chart,
    reach_db,
    size_chart,
)
from .data import Data, read_data
from .findings import Crowd, Findings
from .html.writing import write_map, write_report
from .inference import (
    AimChart,
    aim_chart,
    beams_at,
    describe_probes_chart,
    method_table,
    probes_chart,
)
from .names import for_terminal, for_window
from .site_map import ColourBy, MapPoint, MapStyle, SiteMap, site_map
from .summary import Summary, Tile, data_warnings, progress_on_rig, summarise
from .text.campaigns import (
    describe_campaign,
    describe_floor_plan,
    describe_scans,
    describe_settings,
    file_table,
    file_to_dict,
    overview_to_dict,
    scan_table,
)
from .text.codebooks import CLASS_NAMES, describe_codebook, describe_separation
from .text.outlook import describe_outlook, describe_update
from .text.radios import describe_beam_check, describe_panels
from .text.scans import PeakTicker, describe_scan, describe_validation
from .text.tables import (
    TextTable,
    baseline_table,
    beam_table,
    compass_table,
    describe_comparison,
    describe_outcome,
    line_table,
    move_table,
    outlook_table,
    result_table,
    size_table,
)
from .text.verdicts import (
    assessment_to_dict,
    decibels,
    describe_assessment,
    describe_compass,
    headline,
)
from .text.walks import (
    Walk,
    chance_table,
    describe_bare,
    describe_chances,
    describe_set_aside,
    describe_walk,
)

__all__ = ["write_report"]
