"""Figures of failure rates below threshold, and of Λ."""
