"""Radio files in, and the tables that a radio loads out."""
