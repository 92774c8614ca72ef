from qudec.decoders._kernel import Kernel
from qudec.decoders.belief_cluster.torus._beliefs import TorusBeliefs

class BeliefClusterKernel(Kernel):
    def __init__(self, beliefs: TorusBeliefs) -> None: ...
