from enum import IntEnum

class Action(IntEnum):
    SUM = 0
    FOURIER = 1
    PHASE = 2
    MULTIPLY = 3
    PAULI = 4
    FEEDBACK = 5
    MEASURE = 6
    RESET = 7
    CHANNEL = 8
    GENERATOR = 9
    FACTOR = 10
    DETECTOR = 11
    TERM = 12
    OBSERVE = 13
    MOMENT = 14
