"""Sort locations into classes: LoS and NLoS, frequency, or a tag."""
