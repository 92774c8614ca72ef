# Check the config and plan the jobs, before any work.

from pathlib import Path

from qudec.support.files.fingerprint import digest
from qudec.workflow import hooks, startup
from qudec.workflow.errors import plain_errors
from qudec.workflow.paths import GALLERY, RECEIPTS, STAGES, SUMMARY, source_digest
from qudec.workflow.planning.plan import Plan
from qudec.workflow.jobs.posted_jobs import PostedJobs
from qudec.workflow.planning.schedule import Schedule
from qudec.workflow.planning.checksums import marker as outdated

CONDA = "../envs/environment.yaml"


def planned(wildcards):
    return SCHEDULE.posting(wildcards.job)


def piloted(wildcards):
    return SCHEDULE.posting(f"{wildcards.sweep}/pilot")


def simulation(wildcards):
    """Every file that shows a simulation job or a review to be done."""
    return SCHEDULE.files(lambda stage: checkpoints.review.get(stage=stage))


def command(script, *arguments):
    """Run a script, and show the end of its log if it fails."""
    call = '"$QUDEC_PYTHON" -P "$QUDEC_SCRIPTS/%s"' % script
    return " ".join([call, *arguments, "> {log:q} 2>&1 || (tail -n 20 {log:q} >&2; exit 1)"])


# There is no `configfile:` line, which would merge the default studies into a user's file.
with plain_errors():
    if workflow.is_main_process:
        hooks.before_reading(workflow)
        given = workflow.config_settings
        SCHEDULE = Schedule(Plan(startup.choose_config(given.configfiles, given.config)))
    else:
        SCHEDULE = PostedJobs()
    startup.prepare_jobs(Path(workflow.basedir, "scripts"))
