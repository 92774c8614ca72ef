"""Usage: review.py SETTINGS JOBS"""

import sys
from pathlib import Path

from qudec.workflow.errors import plain_errors
from qudec.workflow.planning.review import review

with plain_errors():
    review(*map(Path, sys.argv[1:]))
