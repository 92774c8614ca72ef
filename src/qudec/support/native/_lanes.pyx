"""What the vector kernels can do on this processor."""

MAX_DIMENSION = MAX_DENSE_DIMENSION


def widest_supported():
    return widest_instruction_set()
