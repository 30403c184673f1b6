"""Sentences as one text, with the window's labels for the settings and steps that they name."""

from .. import report


def for_window(*sentences: str, between: str = " ") -> str:
    return report.for_window(between.join(sentences))


def paragraphs(sentences: list[str]) -> str:
    return for_window(*sentences, between="\n\n")
