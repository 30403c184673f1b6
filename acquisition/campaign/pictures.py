"""The picture of a floor plan: from a PNG, JPEG or PDF file, or a blank grid."""

import hashlib
import io
import math
import os
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ...learning import Floats, InputError
from .floor_plan import PlanFrame

MOST_PIXELS = 50_000_000
LONGEST_SIDE_PX = 20_000
MOST_BYTES = 100_000_000
PDF_SIDE_PX = 4000
"""The longer side of a page, whatever its paper size."""

_GRID_SIDE_PX = 2000


@dataclass(frozen=True)
class Picture:
    """An upright PNG or JPEG without transparency, which every viewer shows alike."""

    content: bytes
    suffix: str
    size_px: tuple[int, int]

    @property
    def name(self) -> str:
        return f"{hashlib.sha256(self.content).hexdigest()[:12]}{self.suffix}"


def read_picture(path: str | os.PathLike[str], page: int | None = None) -> Picture:
    """`page` counts from 1, and is needed for a PDF of several pages."""
    path = Path(path)
    try:
        if (size := path.stat().st_size) > MOST_BYTES:
            raise InputError(
                f"{path} has {size / 1e6:,.0f} MB, and the limit for a floor plan is "
                f"{MOST_BYTES / 1e6:.0f} MB. Save a smaller copy."
            )
        content = path.read_bytes()
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the name.") from None
    if content.lstrip().startswith(b"%PDF-"):
        return _encoded(_pdf_page(path, content, page))
    if page not in (None, 1):
        raise InputError(f"{path} is not a PDF, so it has no page {page}.")
    return _image(path, content)


def blank_grid(width_m: float) -> tuple[Picture, PlanFrame]:
    """A square with north up and the base station at its centre."""
    from PIL import Image, ImageDraw

    if not 1 <= width_m <= 100_000:
        raise InputError(f"A grid is 1 to 100,000 metres wide, not {width_m:g}.")
    middle = _GRID_SIDE_PX / 2
    frame = PlanFrame(_GRID_SIDE_PX / width_m, (middle, middle))
    step_m = 10 ** math.ceil(math.log10(width_m / 100))
    image = Image.new("L", (_GRID_SIDE_PX, _GRID_SIDE_PX), 255)
    draw, lines = ImageDraw.Draw(image), int(width_m / 2 / step_m)
    for line in sorted(range(-lines, lines + 1), key=lambda line: line % 5 == 0):
        at, shade = middle + line * step_m * frame.px_per_m, 230 if line % 5 else 190
        draw.line((at, 0, at, _GRID_SIDE_PX), shade, 2)
        draw.line((0, at, _GRID_SIDE_PX, at), shade, 2)
    return _encoded(image), frame


def line_drawing(lines_m: Floats, px_per_m: float, north_deg: float) -> tuple[Picture, PlanFrame]:
    """A plan of walls, given by their ends as positions: shape (walls, 2, 2)."""
    from PIL import Image, ImageDraw

    lines_px, margin_px = PlanFrame(px_per_m, (0, 0), north_deg).to_px(lines_m), 2 * px_per_m
    base_px = (margin_px - lines_px.min(axis=(0, 1))).round()
    lines_px += base_px
    width, height = (lines_px.max(axis=(0, 1)) + margin_px).astype(int).tolist()
    draw = ImageDraw.Draw(image := Image.new("L", (width, height), 255))
    for line in lines_px.round():
        draw.line(line.ravel().tolist(), 60, 3)
    return _encoded(image), PlanFrame(px_per_m, tuple(base_px), north_deg)


def _image(path: Path, content: bytes) -> Picture:
    from PIL import Image, ImageOps

    too_large = InputError(
        f"{path} is too large. The limit for a floor plan is {MOST_PIXELS / 1e6:.0f} million "
        f"pixels, and {LONGEST_SIDE_PX:,} on a side. Crop it, or save a smaller copy."
    )
    try:
        with warnings.catch_warnings(action="ignore"):
            # This reads only the header.
            image = Image.open(io.BytesIO(content), formats=("PNG", "JPEG"))
            if math.prod(image.size) > MOST_PIXELS or max(image.size) > LONGEST_SIDE_PX:
                raise Image.DecompressionBombError
            upright = _opaque(ImageOps.exif_transpose(image))
    except Image.DecompressionBombError:
        raise too_large from None
    except (OSError, SyntaxError, ValueError):
        raise InputError(
            f"{path} is not a whole PNG, JPEG or PDF file. Save the plan again as one of those."
        ) from None
    return _encoded(upright, photo=image.format != "PNG")


def _opaque(image: Any) -> Any:
    from PIL import Image

    if image.mode.startswith("I"):  # 16 bits of grey, which a plain conversion would clip.
        return image.convert("I").point(lambda grey: grey / 256).convert("L")
    if image.has_transparency_data:
        white = Image.new("RGBA", image.size, "white")
        image = Image.alpha_composite(white, image.convert("RGBA"))
    return image.convert("L" if image.mode in ("1", "L") else "RGB")


def _pdf_page(path: Path, content: bytes, page: int | None) -> Any:
    import pypdfium2

    try:
        document = pypdfium2.PdfDocument(content)
        try:
            if len(document) > 1 if page is None else not 1 <= page <= len(document):
                raise InputError(f"{path} has pages 1 to {len(document)}. Choose one with ‹page›.")
            sheet: Any = document[(page or 1) - 1]
            return sheet.render(scale=PDF_SIDE_PX / max(sheet.get_size())).to_pil().convert("RGB")
        finally:
            document.close()
    except pypdfium2.PdfiumError:
        raise InputError(
            f"{path} is damaged or has a password. Save the plan again as a PDF, PNG or JPEG."
        ) from None


def _encoded(image: Any, photo: bool = False) -> Picture:
    image.info.clear()
    image.save(file := io.BytesIO(), "JPEG" if photo else "PNG", quality=92, compress_level=3)
    return Picture(file.getvalue(), ".jpg" if photo else ".png", image.size)
