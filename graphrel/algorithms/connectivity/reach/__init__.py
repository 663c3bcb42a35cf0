"""Every site's chance of being joined to a hub, from one sweep. See docs/engine.md."""
