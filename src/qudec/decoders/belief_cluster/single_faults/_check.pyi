from qudec.decoders.belief_cluster.single_faults.search import SingleFaults

class SingleFaultCheck:
    def __init__(self, faults: SingleFaults) -> None: ...
