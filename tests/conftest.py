import signal

from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")


def pytest_configure():
    # A shell's background jobs ignore interrupts, and the tests that send one would never end.
    signal.signal(signal.SIGINT, signal.default_int_handler)
