"""Measurements of speed and of the methods' promises. Run one with `python -m benchmarks.NAME`."""
