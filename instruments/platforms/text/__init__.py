"""Any turntable that talks lines of text, described in the rig file."""
