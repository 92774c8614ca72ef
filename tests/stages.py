"""Run a plan's jobs and reviews in this process, as the workflow would."""

import json

from qudec.workflow.config.settings import settings_text
from qudec.workflow.jobs.packing import SimulationJob
from qudec.workflow.jobs.tasks import run_portions
from qudec.workflow.planning import review


def next_stage(here, planned):
    (here / "settings.json").write_text(settings_text(planned.config))
    review.review(here / "settings.json", here / "stage.json")
    return [*map(SimulationJob.from_record, json.loads((here / "stage.json").read_text()).values())]


def run_stages(here, planned):
    """As the workflow does, but last job first. Returns the jobs of each stage."""
    stages = [list(planned.jobs.values())]
    while stages[-1]:
        for job in reversed(stages[-1]):
            run_portions(*job.as_lines().split("\n"), here / "receipt")
        stages.append(next_stage(here, planned))
    return stages[:-1]
