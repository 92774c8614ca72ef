"""Find out whether a b8 stream, which marks no end of a shot, repeats at another width."""

import numpy as np
from numpy.typing import NDArray

_FEWEST_SHOTS = 40  # at a width that is tried
_MOST_RATIO = 40  # of a width that is tried to the given one
_MOST_BYTES = 2**17
_SPREAD = 4.0  # χ² for each byte of a shot: neighbouring bytes are correlated, so 1 is too few
_MARGIN = 60.0
_CLEAR_PADDING = 30  # ones that would stand in the padding, were it none
_ONES = np.array([byte.bit_count() for byte in range(256)], np.float64)


def other_stride(packed: NDArray[np.uint8]) -> int | None:
    """The bytes of a shot, if they are not those of the rows of `packed`.

    Once each column's mean is taken out, independent shots leave no pattern at any other width.
    """
    width = packed.shape[1]
    ones = _ONES[packed]
    rest = (ones - ones.mean(axis=0)).ravel()[:_MOST_BYTES]
    # At a stride, the columns' squared sums add up to the autocorrelation at its multiples.
    spectrum = np.fft.rfft(rest, 2 << (len(rest) - 1).bit_length())
    by_lag = np.fft.irfft(abs(spectrum) ** 2)[: len(rest)]
    variance, best, found = rest.var(), _MARGIN, None
    for stride in range(2, min(_MOST_RATIO * width, len(rest) // _FEWEST_SHOTS) + 1):
        if variance and stride % width:  # a device may well alternate between settings
            squares, shots = 2 * by_lag[::stride].sum() - by_lag[0], len(rest) / stride
            if (excess := squares / shots / variance - _SPREAD * stride) > best:
                best, found = excess, stride
    return found


def is_padded_at(packed: NDArray[np.uint8], bits: int) -> bool:
    """Whether the stream is clearly one of shots of so many bits, padded with zeros."""
    stride, data = -(-bits // 8), packed.ravel()
    in_padding = data >> bits % 8 if bits % 8 else np.zeros_like(data)
    is_clear = np.count_nonzero(in_padding) / stride > _CLEAR_PADDING
    return bool(
        stride != packed.shape[1] and is_clear and not in_padding[stride - 1 :: stride].any()
    )
