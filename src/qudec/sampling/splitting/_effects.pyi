from qudec.models._shots import ShotSampler
from qudec.sampling.splitting.firing import Firing
from qudec.sampling.splitting.population import Population

class Effects(ShotSampler):
    def __init__(self, firing: Firing) -> None: ...
    def load(self, population: Population) -> None: ...
