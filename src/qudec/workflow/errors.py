"""Show bad input as a message, not as a traceback."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def plain_errors() -> Iterator[None]:
    """Exit with status 2 and the error's message. QUDEC_DEBUG=1 keeps the traceback."""
    try:
        yield
    except (ValueError, OSError, MemoryError) as error:
        if os.environ.get("QUDEC_DEBUG") == "1":
            raise
        print(f"qudec: error: {str(error) or 'out of memory'}", file=sys.stderr)
        raise SystemExit(2) from None
