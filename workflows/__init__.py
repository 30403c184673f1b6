"""Users' tasks, as plain functions. The one place that plugs the simulator into a rig."""
