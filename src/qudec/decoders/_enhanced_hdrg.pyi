from qudec.decoders._hdrg import HdrgKernel
from qudec.decoders._initialization import Initializer

class EnhancedHdrgKernel(HdrgKernel):
    def __init__(self, size: int, dimension: int, initializer: Initializer) -> None: ...
