"""Each person's own work, and the technician's first screen."""
