"""Services: exact figures for those on fixed routes, and simulated periods for all.

Events are numbered as in the engine: the links, then the sites, then the groups.
"""
