"""Drivers that send the CW tone."""
