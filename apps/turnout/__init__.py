"""Whether a station can turn out, and loans between stations."""
