"""The report itself: one page, with figures that can also be saved for a paper."""
