"""Measured shots against a model: whether they belong to it, and the rates that they show."""
