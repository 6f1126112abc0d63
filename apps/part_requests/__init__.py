"""From a waiting repair to its part."""
