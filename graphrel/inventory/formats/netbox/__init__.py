"""NetBox: its lists from the server, and the network that they describe."""
