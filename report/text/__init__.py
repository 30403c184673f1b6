"""Sentences and tables about results, which every front only renders."""
