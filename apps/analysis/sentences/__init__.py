"""Results in plain words, shared by pages, documents and the text report."""
