"""Fill the report's template."""

import base64
from collections.abc import Mapping
from datetime import date
from importlib.metadata import version
from pathlib import Path

import jinja2

from ...learning import counted, percent
from .. import inference
from ..findings import Findings
from ..names import for_terminal
from ..site_map import site_map
from ..summary import summarise
from ..text import tables
from ..text.verdicts import decibels, describe_compass
from . import sections
from .figures import WORST_SHOWN, beams_name
from .provenance import provenance


def render_page(findings: Findings, pictures: Mapping[str, bytes]) -> str:
    """The whole page. `pictures` holds each figure as SVG, by its name."""
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        finalize=lambda value: for_terminal(value) if type(value) is str else value,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(percent=percent, counted=counted, decibels=decibels)
    results = findings.validations
    failures = [pair for pair in results if pair[1] == "test" and not pair[0].success]
    return environment.get_template("page.html").render(
        findings=findings,
        codebook=findings.codebook,
        summary=summarise(findings),
        site=site_map(findings) if "map" in pictures else None,
        sections=sections,
        tables=tables,
        inference=inference,
        worst=findings.worst_first[:WORST_SHOWN],
        beams_name=beams_name,
        compass_notes=describe_compass(findings.compass),
        failures=sections.validation_table(sorted(failures, key=lambda pair: -pair[0].gap_db)),
        validations=sections.validation_table(results),
        provenance=provenance(findings),
        pictures={name: base64.b64encode(svg).decode("ascii") for name, svg in pictures.items()},
        today=date.today().isoformat(),
        version=version("beambook"),
    )
