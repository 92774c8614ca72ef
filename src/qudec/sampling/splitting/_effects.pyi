from qudec.models._shots import ShotSampler
from qudec.sampling.splitting.active_faults import ActiveFaults
from qudec.sampling.splitting.population import Population

class Effects(ShotSampler):
    def __init__(self, active: ActiveFaults) -> None: ...
    def load(self, population: Population) -> None: ...
