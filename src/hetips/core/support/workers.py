"""Threads for per-agent work, and the progress that it reports."""

import os
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import CancelledError, ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from typing import TypeVar

from joblib import effective_n_jobs
from threadpoolctl import ThreadpoolController

Progress = Callable[[str, int, int], None]
Item = TypeVar("Item")
Output = TypeVar("Output")
_SILENCE = 1.0


@dataclass(eq=False)
class Workers:
    """Maps a function over items. Outputs keep their order, so sums do not depend on threads."""

    pool: ThreadPoolExecutor | None = None
    progress: Progress | None = None
    stage: str = "starting"
    reported: float = 0.0
    stopped: bool = False

    def map(
        self, function: Callable[[Item], Output], items: Sequence[Item], stage: str = ""
    ) -> list[Output]:
        """Work with no ``stage`` of its own counts under the latest one, when that falls silent."""
        spread = self.pool.map if self.pool and len(items) > 1 else map
        outputs = []
        for output in spread(function, items):
            outputs.append(output)
            if stage:
                self.report(stage, len(outputs), len(items))
            elif self.progress and time.monotonic() > self.reported + _SILENCE:
                self.progress(f"{self.stage}, batch", len(outputs), len(items))
        return outputs

    def report(self, stage: str, done: int, total: int) -> None:
        if self.progress:
            self.stage, self.reported = stage, time.monotonic()
            self.progress(stage, done, total)

    def until_stopped(self, items: Iterable[Item]) -> Iterator[Item]:
        """Ctrl-C reaches only the main thread. Long tasks loop through this, to end with it."""
        for item in items:
            if self.stopped:
                raise CancelledError
            yield item


SERIAL = Workers()


def thread_count(n_jobs: int | None) -> int:
    """scikit-learn's meaning of ``n_jobs``; "all cores" stops at a scheduler's allowance."""
    count = int(effective_n_jobs(n_jobs))
    allowance = os.environ.get("OMP_NUM_THREADS", "")
    if n_jobs is not None and n_jobs < 0 and allowance.isdigit():
        count = min(count, int(allowance))
    return max(count, 1)


@cache
def _blas_libraries() -> ThreadpoolController:
    return ThreadpoolController()


@contextmanager
def start_workers(n_jobs: int | None, progress: Progress | None = None) -> Iterator[Workers]:
    """Workers with BLAS held to one thread each, so that cores are never oversubscribed."""
    count = thread_count(n_jobs)
    pool = ThreadPoolExecutor(count) if count > 1 else None
    workers = Workers(pool, progress, reported=time.monotonic())
    with _blas_libraries().limit(limits=1, user_api="blas"):
        try:
            yield workers
        finally:
            if pool:
                workers.stopped = True
                pool.shutdown(cancel_futures=True)
