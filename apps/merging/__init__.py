"""Joining two entries for one part, type, component or asset."""
