"""The rates of a model's faults, learnt from measured shots."""
