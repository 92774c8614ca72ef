"""Usage: sample.py RECEIPT, with a sweep and its portions or runs as two lines of JSON on stdin"""

import json
import sys
from pathlib import Path

from qudec.workflow.errors import plain_errors
from qudec.workflow.splitting_jobs import make_runs
from qudec.workflow.tasks import run_portions

with plain_errors():
    sweep, work = input(), input()
    simulate = make_runs if "runs" in json.loads(work) else run_portions
    simulate(sweep, work, Path(sys.argv[1]))
