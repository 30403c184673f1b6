"""The ways to tie power to angle: a steady spin, passes back and forth, and step and dwell."""
