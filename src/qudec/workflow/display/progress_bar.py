"""A bar on stderr for the user who waits. Off a terminal it is silent, and costs nothing."""

import shutil
import sys
from typing import Any, Self

_FORMAT = "{desc}: {percentage:3.0f}%|{bar:12}| {elapsed} so far, {remaining} left{postfix}  "
_OPEN_ENDED_FORMAT = "{desc}: {elapsed} so far{postfix}  "
DELAY_SECONDS = 1.0  # quicker work shows no bar


class ProgressBar:
    """Use it in a `with` statement, which takes the bar off the screen at the end."""

    def __init__(self, label: str, is_wanted: bool = True) -> None:
        self.is_shown = is_wanted and sys.stderr.isatty()
        self._bar: Any = None
        if self.is_shown:
            from tqdm import tqdm  # slow to import

            columns, rows = shutil.get_terminal_size()
            # Without smoothing, the time left follows the mean pace since the start.
            self._bar = tqdm(
                desc=label,
                leave=False,
                delay=DELAY_SECONDS,
                smoothing=0,
                miniters=0,
                ncols=columns - 1,
                nrows=rows,
            )

    def show(self, share: float | None, note: str = "", label: str = "") -> None:
        """`share` is how much of the work is done, from 0 to 1, or None if that is unknown."""
        if self.is_shown:
            bar = self._bar
            bar.bar_format = _OPEN_ENDED_FORMAT if share is None else _FORMAT
            bar.total, bar.n, bar.postfix, bar.desc = 1, min(share or 0, 1), note, label or bar.desc
            bar.update(0)

    def clear(self) -> None:
        """Make room for a message. The next `show` draws the bar again."""
        if self.is_shown:
            self._bar.clear()

    def close(self) -> None:
        if self.is_shown:
            self._bar.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
