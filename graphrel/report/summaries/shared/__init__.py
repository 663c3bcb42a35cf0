"""What the summaries of one family of analyses say alike."""
