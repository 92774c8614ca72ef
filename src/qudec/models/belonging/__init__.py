"""Tells the shots of a real device, which its model only roughly fits, from those of a mistake.

Each test compares them with shots of the model's *twin*: the same faults at the device's level.
"""
