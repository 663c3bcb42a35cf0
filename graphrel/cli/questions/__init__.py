"""The commands that ask a network a question."""
