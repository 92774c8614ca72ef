import pytest
from workflow_runs import study


@pytest.mark.parametrize(("flags", "limit"), [([], None), (["--max-jobs-per-timespan=7/1s"], 7)])
def test_jobs_start_under_no_rate_limit_but_the_users_own(folder, flags, limit):
    """Snakemake's default limit would wake it every second, once for each finished job."""
    question = "getattr(workflow.scheduler.job_rate_limiter, 'max_jobs', None)"
    assert folder.configure(a=study()).ask_snakemake(question, *flags) == limit
