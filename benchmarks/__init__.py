"""Speed, memory and accuracy, each beside its peer or its target."""
