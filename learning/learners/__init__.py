"""The ways to choose a codebook's beams."""
