"""Slow, readable references, written from the definitions. No kernel is used here."""
