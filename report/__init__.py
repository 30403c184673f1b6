"""What is said and drawn about results: sentences, chart data, and one page to send or print."""

from .names import for_terminal, for_window
from .html.writing import write_report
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
from .text.verdicts import describe_compass, describe_evaluation, describe_verdict

__all__ = ["write_report"]
