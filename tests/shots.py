"""Random problems for the kernel tests."""

import numpy as np
from hypothesis import strategies as st

import qudec


def draw(size, d, p, shots=1, seed=1):
    """Return a code, its noise, errors and their syndromes in the kernels' dtype."""
    code, noise = qudec.ToricCode(size, d), qudec.IndependentNoise(p)
    errors = noise.sample(code, shots, seed)
    return code, noise, errors, code.syndrome(errors).astype(np.int16)


def problems(sizes, dimensions=(2, 3, 4, 5, 6, 7, 19, 7919, 32767), shots=1):
    return st.builds(
        draw,
        st.sampled_from(sizes),
        st.sampled_from(dimensions),
        st.sampled_from([0.02, 0.05, 0.1, 0.15, 0.2, 0.3, 0.5, 0.9]),
        st.just(shots),
        st.integers(0, 10**6),
    )


def failed(code, errors, corrections):
    return (code.logical_class(errors) != code.logical_class(corrections)).any(axis=-1)
