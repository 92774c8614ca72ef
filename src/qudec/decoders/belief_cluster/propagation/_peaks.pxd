# A distribution over Z_d for large d: a few likely values over a flat floor, adding up to 1.

from qudec.support.native._modular cimport add_mod

cdef extern from "_bounds.h":
    const double LEAST_FLOOR

cdef enum:
    MOST_PEAKS = 8  # that a sum keeps; the prior's own value may add one

ctypedef struct Peak:
    float weight
    int value

ctypedef struct Message:
    float floor  # in total, over all d values
    int count
    Peak peaks[MOST_PEAKS + 1]  # heaviest first


cdef inline double weight_at(const Message* message, int value, int d) noexcept nogil:
    cdef double weight = message.floor / d
    cdef int index
    for index in range(message.count):
        weight += message.peaks[index].weight * (message.peaks[index].value == value)
    return weight


cdef inline void add_peak(Message* message, int value, float weight, int most) noexcept nogil:
    """Add weight to a value. If that makes more than `most` peaks, the lightest goes."""
    cdef Peak* peaks = message.peaks
    cdef int at = 0
    while at < message.count and peaks[at].value != value:
        at += 1
    if at < message.count:
        weight += peaks[at].weight
    elif at < most:
        message.count += 1
    elif weight > peaks[most - 1].weight:
        at = most - 1
    else:
        return
    while at > 0 and peaks[at - 1].weight < weight:
        peaks[at] = peaks[at - 1]
        at -= 1
    peaks[at] = Peak(weight, value)


cdef inline void convolve(
    Message* out, const Message* a, const Message* b, int d, float least
) noexcept nogil:
    """The heaviest peaks of a + b; the rest, and all under `least`, joins the floor."""
    cdef int i, j
    cdef float weight
    cdef double dropped = (1.0 - a.floor) * (1.0 - b.floor)
    out.count = 0
    for i in range(a.count):
        for j in range(b.count):
            weight = a.peaks[i].weight * b.peaks[j].weight
            if weight <= least:
                break
            add_peak(out, add_mod(a.peaks[i].value, b.peaks[j].value, d), weight, MOST_PEAKS)
            if out.count == MOST_PEAKS:
                least = out.peaks[MOST_PEAKS - 1].weight
    for i in range(out.count):
        dropped -= out.peaks[i].weight
    out.floor = a.floor + (1.0 - a.floor) * b.floor + max(dropped, 0.0)
