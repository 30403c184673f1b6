"""From tables to scans."""
