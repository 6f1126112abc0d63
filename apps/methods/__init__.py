"""The mathematics of Hotovnist, on NumPy and SciPy alone. Bad input raises ValueError."""
