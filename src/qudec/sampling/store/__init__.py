"""Shards: the stored counts of a point, and whose they are."""
