"""The probability that sites stay joined. `whole_network.solve` is the way in."""
