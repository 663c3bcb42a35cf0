"""The probability that sites stay joined. `solve` is the way in; docs/reliability.md has a map."""
