"""Requests for the parts that waiting repairs need."""
