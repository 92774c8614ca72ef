"""Places outcomes on a `LayeredGraph`."""

from libc.stdint cimport int32_t, int64_t

from qudec.sampling.rare_failures._effects cimport Effects
from qudec.support.native._barrett cimport multiply_add
from qudec.support.native._modular cimport add_mod
from qudec.support.native._random cimport scramble

import numpy as np


def crossings(Effects effects not None, const int64_t[::1] outcome_starts, graph, int sector):
    """For each outcome, a row of seven numbers about its detection events.

    0 to 2: the first of their nodes in this sector, one in between, and the last; 0 for none.
    3: the sum of the charges on all those nodes.
    4: that sum over the last node's layer, without the first node.
    5: the number of detection events in all sectors.
    6: a hash of those outside this sector, or 0.
    """
    cdef const int32_t[::1] nodes = graph.nodes[sector]
    cdef const int64_t[::1] layers = graph.layers, scales = graph.scales
    cdef Py_ssize_t outcome, faults = outcome_starts.shape[0] - 1
    cdef int32_t[:, ::1] found = np.zeros((outcome_starts[faults], 7), np.int32)
    cdef int32_t[::1] event = np.zeros(effects.width, np.int32)
    cdef int fault, contact, start, stop, node, first, middle, last, charge, net, moved, target
    for fault in range(faults):
        start, stop = effects.contact_starts[fault], effects.contact_starts[fault + 1]
        for outcome in range(outcome_starts[fault], outcome_starts[fault + 1]):
            effects.set_values(&event[0], fault, outcome - outcome_starts[fault])
            first = middle = last = net = moved = 0
            for contact in range(start, stop):
                target = effects.contact_targets[contact]
                node, charge = nodes[target], effects.added(&event[0], contact, 0)
                if charge and target < effects.num_detectors:
                    found[outcome, 5] += 1
                    found[outcome, 6] ^= 0 if node else <int32_t>(scramble(target) >> 33)
                if node and charge:
                    first, last = min(first, node) if first else node, max(last, node)
            for contact in range(start, stop):
                node = nodes[effects.contact_targets[contact]]
                charge = effects.added(&event[0], contact, 0) if node else 0
                if charge:
                    charge = multiply_add(charge, scales[node], 0, effects.modulus)
                    net = add_mod(net, charge, effects.dimension)
                    middle = node if first < node < last else middle
                    if node != first and layers[node] == layers[last]:
                        moved = add_mod(moved, charge, effects.dimension)
            found[outcome, 0], found[outcome, 1], found[outcome, 2] = first, middle, last
            found[outcome, 3], found[outcome, 4] = net, moved
    return np.asarray(found)
