"""Usage: claims.py POINTS THRESHOLDS TIMINGS CLAIMS"""

import gc
import sys

from qudec.paper.claims import write_claims

gc.freeze()  # spares the collector the libraries' objects, now and at the exit

write_claims(*sys.argv[1:])
