"""Radio sites: what a horn would receive, by location, azimuth and time."""
