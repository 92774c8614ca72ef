"""The C helpers of the kernels: memory, modular sums, random numbers and vector lanes."""
