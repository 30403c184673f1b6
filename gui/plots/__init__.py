"""Patterns and curves on the screen."""
