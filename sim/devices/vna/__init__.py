"""Vector network analysers, whose port 1 feeds the transmitting horn through an amplifier."""

from .models import Cobalt, FieldFox, Pna, Zna
