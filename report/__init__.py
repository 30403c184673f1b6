"""One self-contained HTML page on a codebook, with figures that can also be saved for a paper."""

from .writing import write_report

__all__ = ["write_report"]
