"""Which values of p and which sizes to simulate."""
