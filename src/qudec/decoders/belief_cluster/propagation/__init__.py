"""Belief propagation between the detectors and the pieces of a graphlike model."""
