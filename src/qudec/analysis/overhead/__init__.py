"""The qudits that a target failure rate needs."""
