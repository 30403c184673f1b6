"""What is said and drawn about results: sentences, chart data, and one page to send or print."""

from .chart_data import SuccessChart, compass_chart, gaps_chart, outlook_chart, size_chart
from .findings import Crowd, Data, Findings, read_data
from .html.writing import write_report
from .names import for_terminal, for_window
from .text.campaigns import (
    describe_campaign,
    describe_scans,
    describe_settings,
    describe_tally,
    file_table,
    file_to_dict,
    overview_to_dict,
    scan_table,
)
from .text.codebooks import (
    SIMULATED,
    describe_beam,
    describe_codebook,
    describe_separation,
    headline,
)
from .text.outlook import describe_move, describe_outlook, describe_update
from .text.scans import PeakTicker, describe_scan, describe_validation
from .text.tables import (
    TextTable,
    baseline_table,
    beam_table,
    decibels,
    line_table,
    move_table,
    outlook_table,
)
from .text.verdicts import describe_compass, describe_evaluation, describe_verdict

__all__ = ["write_report"]
