"""Figures of crossings and thresholds."""
