"""Instruments that answer the bytes of their real counterparts, written from the protocols."""
