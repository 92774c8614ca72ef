from qudec.decoders._beliefs import Beliefs
from qudec.decoders._kernel import Kernel

class BeliefClusterKernel(Kernel):
    def __init__(self, beliefs: Beliefs) -> None: ...
