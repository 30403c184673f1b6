"""Drivers that measure power."""
