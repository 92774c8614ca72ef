"""Empty: the jobs of splitting are those of qudec.workflow.jobs."""
