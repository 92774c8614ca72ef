"""Usage: provenance.py SUMMARY PROVENANCE"""

import sys
from pathlib import Path

from qudec.workflow.errors import plain_errors
from qudec.workflow.jobs.provenance import write_provenance

with plain_errors():
    write_provenance(*map(Path, sys.argv[1:]))
