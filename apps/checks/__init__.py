"""The shift check."""
