"""The rig: its file, its connections, its platform's limits, and the frame of a safe run."""
