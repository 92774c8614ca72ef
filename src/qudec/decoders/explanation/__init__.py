"""Finds likely faults that add up to given detectors and observables, for any model."""
