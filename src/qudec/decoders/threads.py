"""Shares a batch among threads, each with a kernel of its own."""

from collections.abc import Callable
from threading import Event, Lock
from typing import Any, Generic, TypeVar

from qudec.support.checks import whole_number
from qudec.support.pacing import paced_sizes

MAX_THREADS = 1024
SLICE_VALUES = 1 << 22  # bounds the numbers that are held at once for a slice of a batch

KernelT = TypeVar("KernelT")


class KernelPool(Generic[KernelT]):
    """Kernels are made on first use, and kept. A pickled pool comes back empty."""

    def __init__(self) -> None:
        self._idle: list[KernelT] = []
        self._making = Lock()

    def __reduce__(self) -> tuple[Any, ...]:
        return KernelPool, ()

    def take(self, new_kernel: Callable[[], KernelT]) -> KernelT:
        """A kernel that no other thread has. Give it back unless its work raises an error."""
        with self._making:
            return self._idle.pop() if self._idle else new_kernel()

    def give_back(self, kernel: KernelT) -> None:
        self._idle.append(kernel)

    def run(
        self,
        new_kernel: Callable[[], KernelT],
        work: Callable[[KernelT, slice], None],
        shots: int,
        threads: int,
        first_shots: int = 1,
        abandoned: Event | None = None,
    ) -> None:
        """Call `work` on slices that cover the shots, short enough for Ctrl-C to be heard."""
        threads = max(1, min(whole_number("threads", threads, 1, MAX_THREADS), shots))
        abandoned = abandoned or Event()

        claiming, claimed = Lock(), 0
        least = min(first_shots, -(-shots // threads))

        def claim(most: int) -> slice:
            """Slices shrink towards the end, so that a slow thread keeps no other waiting."""
            nonlocal claimed
            with claiming:
                left = shots - claimed
                fair = max(left // (2 * threads - 1), least)
                start, claimed = claimed, claimed + min(most, fair, left)
                return slice(start, claimed)

        def run_share(_thread: int) -> None:
            kernel = self.take(new_kernel)
            for own in map(claim, paced_sizes(first_shots)):
                if own.start == own.stop or abandoned.is_set():
                    break
                work(kernel, own)
            self.give_back(kernel)

        if threads == 1:
            run_share(0)
            return

        from concurrent.futures import ThreadPoolExecutor

        with ThreadPoolExecutor(threads) as pool:
            try:
                list(pool.map(run_share, range(threads)))
            finally:
                abandoned.set()  # so that Ctrl-C does not wait for the whole batch
