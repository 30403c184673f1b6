"""Users' files in, and results out."""

from .codebooks import read_codebook, write_codebook
from .exports.exporting import export, export_codebook, export_radio
from .folders import SUFFIXES
from .formats.numbers import parse_number
from .importing import Imported, files_in, import_files
from .location_lists import ListDraft, draft_list, parse_places, read_places
from .options import LEVEL_UNITS, Ambiguous, Choice, ImportOptions
from .radios.file import OWN_SCANS, read_panels, read_radio, write_panels
from .reading import Preview, preview, read_file, read_survey, survey_of

__all__ = [
    "Ambiguous",
    "Choice",
    "ImportOptions",
    "Imported",
    "Preview",
    "export",
    "export_radio",
    "import_files",
    "parse_places",
    "preview",
    "read_codebook",
    "read_places",
    "read_radio",
    "read_survey",
    "write_codebook",
]
