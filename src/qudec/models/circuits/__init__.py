"""A code and a schedule of its gates give the faults of a memory circuit."""
