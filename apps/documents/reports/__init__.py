"""An analysis as a document. Every figure comes from the Analysis; none is worked out again here."""
