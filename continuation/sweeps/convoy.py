"""Several tasks on one thread, so that it has kernels to run while another thread runs Python.

A quick diagram alternates between the two every few hundred microseconds. Threads that follow it
wait for the GIL, and then fetch the interpreter's objects from another core's cache. In a convoy
a task that calls a kernel steps aside for the next. The thread works through their calls without
the GIL, and goes back to Python when that is free and enough tasks can go on.
"""

import os
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial

import numpy as np

from continuation.base.arrays import Ints
from continuation.base.threads import SEAT, SECONDS_BETWEEN_LOOKS
from continuation.engine.jit.foreign import call
from continuation.engine.jit.kernels import compiled, kernel
from continuation.engine.jit.loading import WAIT_FOR_CALL

# Before NumPy 2 the tasks of a thread would share one `errstate`.
_HAS_OWN_ERRSTATE = np.lib.NumpyVersion(np.__version__).major >= 2


class _Traffic:
    """What the threads of this process know of one another. No result depends on it."""

    def __init__(self) -> None:
        self.threads: set[int] = set()
        self.is_python_busy = np.zeros(1, np.int64)  # an array, for a kernel to watch
        self._turn = threading.Lock()

    @contextmanager
    def python_turn(self) -> Iterator[None]:
        """The GIL alone would not keep a turn whole, for NumPy often lets go of it."""
        has_turn = self._turn.acquire(timeout=SECONDS_BETWEEN_LOOKS)
        self.is_python_busy[0] = True
        try:
            yield
        finally:
            self.is_python_busy[0] = False
            if has_turn:
                self._turn.release()


_TRAFFIC = _Traffic()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=partial(_Traffic.__init__, _TRAFFIC))


def share_thread(task: Callable[[], None], most: int) -> None:
    """Call a `task` that takes pieces of work until none is left.

    While other threads are at such work, up to `most` calls of it make a convoy.
    """
    _TRAFFIC.threads.add(thread := threading.get_ident())
    try:
        if most > 1 and len(_TRAFFIC.threads) > 1 and _HAS_OWN_ERRSTATE:
            run_in_convoy(task, most)
        else:
            task()
    finally:
        _TRAFFIC.threads.discard(thread)


def run_in_convoy(task: Callable[[], None], count: int) -> None:
    """So many calls of `task`, each in a `SEAT` of its own. What one raises ends them all.

    A task must hold no lock while it calls a kernel, and its kernels must not call back.
    """
    from greenlet import getcurrent, greenlet

    def take_seat(number: int) -> None:
        SEAT.set(number)
        WAIT_FOR_CALL.set(leader.switch)
        task()

    leader, make_calls = getcurrent(), compiled(_make_calls, "the convoy")
    seated = ready = [greenlet(partial(take_seat, number)) for number in range(1, count + 1)]
    waiting: list[tuple[greenlet, tuple[int, int]]] = []
    try:
        while ready:
            with _TRAFFIC.python_turn():
                waiting += [(each, addresses) for each in ready if (addresses := each.switch())]
                calls = np.array([addresses for _, addresses in waiting], np.int64).reshape(-1, 2)
            made = make_calls(calls, (count + 1) // 2, _TRAFFIC.is_python_busy)
            ready, waiting = [each for each, _ in waiting[:made]], waiting[made:]
    finally:
        for each in seated:
            each.throw()


@kernel
def _make_calls(calls: Ints, least: int, is_python_busy: Ints) -> int:
    """Each row of `calls` (count, 2) has the addresses of a function and of its argument.

    Makes at `least` so many, and more until Python is free. Returns their number.
    """
    for row in range(len(calls)):
        if row >= least and not is_python_busy[0]:
            return row
        call(calls[row, 0], (calls[row, 1],))
    return len(calls)
