"""Errors that carry their facts as fields, so that no caller has to read a message."""

from collections.abc import Iterator
from contextlib import contextmanager


class UnexplainedShotError(ValueError):
    """No set of the model's faults gives a shot's detectors. `shot` counts from its batch."""

    def __init__(self, shot: int, cause: str) -> None:
        super().__init__(shot, cause)
        self.shot, self.cause = shot, cause

    def __str__(self) -> str:
        return f"No fault explains shot {self.shot}: {self.cause}"

    def after(self, shots: int) -> "UnexplainedShotError":
        """The same, for a batch that follows so many shots."""
        return UnexplainedShotError(shots + self.shot, self.cause)


class LimitError(ValueError):
    """Something is past a limit. `advice` is apart, since it does not suit every caller."""

    def __init__(self, cause: str, advice: str) -> None:
        super().__init__(cause, advice)
        self.cause, self.advice = cause, advice

    def __str__(self) -> str:
        return f"{self.cause} {self.advice}"


@contextmanager
def without_exit(name: str) -> Iterator[None]:
    """Run a user's code. Its `sys.exit(0)` would end a run as if all had gone well."""
    try:
        yield
    except SystemExit as leaving:
        raise ValueError(
            f"{name} called sys.exit({leaving.code!r}), so it gave no result. Let it return, or "
            "raise an error that says what is wrong."
        ) from leaving
