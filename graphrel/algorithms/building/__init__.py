"""Which candidate links to build. Start at `planner`."""
