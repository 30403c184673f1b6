"""The window's colours, light and dark."""

from dataclasses import asdict, dataclass
from importlib.resources import files
from string import Template

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QPalette
from PySide6.QtWidgets import QApplication


@dataclass(frozen=True)
class Colours:
    back: str
    card: str
    field: str
    line: str
    text: str
    muted: str
    accent: str
    on_accent: str
    selected: str
    good: str
    good_back: str
    warning: str
    warning_back: str
    bad: str
    bad_back: str
    second: str
    third: str
    faint: str
    """For a hint in an empty field, which must not pass for a value."""


LIGHT = Colours(
    *("#eceff3", "#ffffff", "#f7f9fb", "#cdd4dd", "#17202b", "#586474", "#0b63c4", "#ffffff"),
    *("#d8e8fb", "#136c3a", "#e0f4e7", "#855200", "#fff0cc", "#b3261e", "#fde4e1"),
    *("#c2610a", "#8a3fc0", "#8793a3"),
)
DARK = Colours(
    *("#11151b", "#1b212a", "#12171e", "#364150", "#e6ebf2", "#9aa7b8", "#58aeff", "#08121d"),
    *("#22405f", "#63d695", "#163323", "#ffc95c", "#3a2e10", "#ff9188", "#44201e"),
    *("#ffab57", "#cf9bff", "#6d7a8b"),
)

_ROLES = {
    "back": ("Window",),
    "card": ("Base", "Button", "ToolTipBase"),
    "field": ("AlternateBase",),
    "text": ("WindowText", "Text", "ButtonText", "ToolTipText", "HighlightedText"),
    "faint": ("PlaceholderText",),
    "selected": ("Highlight",),
    "accent": ("Accent", "Link"),
}


def is_dark() -> bool:
    return QApplication.palette().window().color().lightness() < 128


def system_is_dark() -> bool:
    return QApplication.styleHints().colorScheme() == Qt.ColorScheme.Dark


def colour(name: str, opacity: float = 1.0) -> QColor:
    """A field of `Colours`, in the theme that is in use."""
    found = QColor(getattr(DARK if is_dark() else LIGHT, name))
    found.setAlphaF(opacity)
    return found


def apply_theme(dark: bool, styled: bool = True) -> None:
    """Widgets are built three times as fast while the theme is not yet `styled`."""
    app, colours = QApplication.instance(), DARK if dark else LIGHT
    assert isinstance(app, QApplication)
    palette = QPalette(QColor(colours.card), QColor(colours.back))
    for name, roles in _ROLES.items():
        for role in roles:
            palette.setColor(getattr(QPalette.ColorRole, role), QColor(getattr(colours, name)))
    if not app.styleSheet():
        app.setStyle("Fusion")
        font = app.font()
        font.setPixelSize(12)
        app.setFont(font)
    app.setPalette(palette)
    folder = files(__package__ or "")
    sheet = Template((folder / "style.qss").read_text(encoding="utf-8"))
    styles = sheet.substitute(asdict(colours), folder=str(folder).replace("\\", "/"))
    app.setStyleSheet(styles if styled else "")
