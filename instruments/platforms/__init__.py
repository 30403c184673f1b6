"""Drivers that turn the horn."""
