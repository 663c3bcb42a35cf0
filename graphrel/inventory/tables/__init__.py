"""Headers, units, numerals, encodings and doubts: the same for every format."""
