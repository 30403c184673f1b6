"""The map as it is drawn: symbols, the layers that lie still, and the view that moves."""
