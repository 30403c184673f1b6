"""How bytes reach an instrument, and the SCPI conversation on top of them."""
