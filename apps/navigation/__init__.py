"""The way between pages: a unit's six entries and the pages of each."""
