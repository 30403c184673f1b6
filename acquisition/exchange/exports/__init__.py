"""From scans to files for other programs."""
