"""Patterns, beams, frames and codebooks."""
