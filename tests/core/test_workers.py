"""Progress and interruption of threaded work."""

import threading

import numpy as np
import pytest

from hetips import FourierBasis
from hetips.core.sensing.operator import Operator
from hetips.core.sensing.samples import Samples
from hetips.core.support import workers as module
from hetips.core.support.workers import start_workers


@pytest.mark.parametrize(("silence", "expected"), [(np.inf, []), (-1, [(1, 2), (2, 2)])])
def test_unnamed_work_reports_only_to_break_a_silence(silence, expected, monkeypatch):
    monkeypatch.setattr(module, "_SILENCE", silence)
    heard = []
    with start_workers(2, lambda *report: heard.append(report)) as workers:
        workers.report("sweep", 3, 9)
        assert workers.map(abs, [-1, -2]) == [1, 2]
    assert heard == [("sweep", 3, 9), *(("sweep, batch", *count) for count in expected)]


def test_an_interrupt_ends_a_running_task_at_its_next_chunk():
    samples = Samples.of(np.random.default_rng(0).random((1, 1000, 3, 2)), 0.1)
    started, interrupted, read = threading.Event(), threading.Event(), []

    def task(operator):
        for chunk in operator.chunks(10**9):
            read.append(chunk)
            started.set()
            interrupted.wait(10)

    with pytest.raises(KeyboardInterrupt), start_workers(2) as workers:
        workers.pool.submit(task, Operator.of(samples, FourierBasis(3), workers))
        # The pool cancels what has not begun once the interrupt is known.
        workers.pool.submit(interrupted.wait, 10)
        workers.pool.submit(int).add_done_callback(lambda _: interrupted.set())
        started.wait(10)
        raise KeyboardInterrupt
    assert len(read) == 1
