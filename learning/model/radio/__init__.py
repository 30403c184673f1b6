"""A user's own radio: its panels, the beams that they form, and what those catch in a scan."""
