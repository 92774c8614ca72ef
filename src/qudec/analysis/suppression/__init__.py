"""Λ, the factor by which failures fall as the size grows by two."""
