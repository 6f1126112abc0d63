"""Checking the log: doubtful values, and what people decide about them."""
