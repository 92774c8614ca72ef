import gc
import signal

from hypothesis import settings

# At its default pace, the collector takes a tenth of the time to walk over the libraries' objects.
gc.set_threshold(100_000)

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")


def pytest_configure():
    # A shell's background jobs ignore interrupts, and the tests that send one would never end.
    signal.signal(signal.SIGINT, signal.default_int_handler)
