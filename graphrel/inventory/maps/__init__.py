"""What every map goes through, whatever its format: ends, lengths, corridors and zones."""
