# distutils: define_macros=LANES=16
"""The dense beliefs with sixteen lanes: the same bits, and quicker under AVX-512 while they fit."""

include "_dense_beliefs.pyx"
