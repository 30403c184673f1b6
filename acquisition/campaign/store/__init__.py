"""How a campaign lies on disk."""
