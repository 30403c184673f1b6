"""What the evidence says of a codebook."""
