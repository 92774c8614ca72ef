from enum import IntEnum

from qudec.models._shots import ShotSampler
from qudec.models.leaks import Leaks

class Moment(IntEnum):
    LEAK = 0
    SCRAMBLE = 1
    HERALD = 2
    RELAX = 3
    READ = 4
    MIX = 5

class LeakSampler(ShotSampler):
    def __init__(
        self, leaks: Leaks, noise: ShotSampler, onsets: ShotSampler, key: tuple[int, ...]
    ) -> None: ...
