from qudec.models._shots import ShotSampler
from qudec.sampling.rare_failures.active_faults import ActiveFaults
from qudec.sampling.rare_failures.population import Population

class Effects(ShotSampler):
    def __init__(self, active: ActiveFaults) -> None: ...
    def load(self, population: Population) -> None: ...
