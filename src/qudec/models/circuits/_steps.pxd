# The few steps to which every instruction is reduced. A *slot* is 2q for the X of qudit q, and
# 2q + 1 for its Z. Powers lie from 0 to d − 1.

cpdef enum Action:
    SUM  # first: the control, second: the target, and the power
    FOURIER  # first: the qudit, second: the power again, as 1 or −1
    PHASE  # likewise. It takes X to XZ times exp(iπ(d² + 1)/d)
    MULTIPLY  # first: the qudit, second: the inverse of the power
    PAULI  # first: the slot
    FEEDBACK  # the same, times an outcome; second: how far back that is
    MEASURE  # first: the qudit, second: the instruction
    RESET  # likewise
    CHANNEL  # first: its number, second: the instruction; power: its first target there
    GENERATOR  # starts a generator of that channel; first: a slot, or −1 for the last outcome
    FACTOR  # one more factor of that generator
    DETECTOR  # starts one; second: the instruction
    TERM  # first: how far back the outcome is, second: an observable, or −1 for that detector
    OBSERVE  # first: the slot whose error shifts an observable, second: that observable
    MOMENT  # of leakage; first: the qudit, second: the instruction or −1; power: which Moment

ctypedef struct Step:
    int action
    int first
    int second
    int power
