"""Reading, writing and fingerprinting files."""
