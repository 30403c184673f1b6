"""The ways to tie power to angle: a steady spin, passes to and fro, and step and dwell."""
