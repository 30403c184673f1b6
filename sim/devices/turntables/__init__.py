"""Controllers that talk lines of text."""
