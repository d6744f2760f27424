"""Work on threads that neither Ctrl-C nor the end of the process has to wait for."""

import os
import sys
import threading
from collections.abc import Callable
from concurrent.futures import Executor, Future, wait
from contextvars import ContextVar
from typing import TYPE_CHECKING, Any, TypeVar

# On Windows, Ctrl-C does not end a wait that has no timeout.
SECONDS_BETWEEN_LOOKS = 0.1

SEAT = ContextVar("seat", default=0)
"""Tells apart the tasks that take turns on one thread, so that they share no work arrays."""

Value = TypeVar("Value")


if TYPE_CHECKING or sys.version_info >= (3, 12):
    from functools import cached_property as cached_property
else:

    class cached_property:
        """As in Python 3.12. That of 3.11 makes all instances wait for one lock."""

        def __init__(self, method: Callable[[Any], Any]) -> None:
            self._method, self._name, self.__doc__ = method, method.__name__, method.__doc__

        def __get__(self, instance: Any, owner: type | None = None) -> Any:
            if instance is None:
                return self
            value = instance.__dict__[self._name] = self._method(instance)
            return value


class DaemonThreads(Executor):
    """Python joins the threads of a `ThreadPoolExecutor` as it exits, even in a long compile."""

    def __init__(self, count: int, name: str) -> None:
        self._places = threading.Semaphore(count)
        self._name = name

    def submit(
        self, function: Callable[..., Value], /, *arguments: Any, **named: Any
    ) -> Future[Value]:
        future: Future[Value] = Future()

        def run() -> None:
            with self._places:
                if future.set_running_or_notify_cancel():
                    try:
                        future.set_result(function(*arguments, **named))
                    except BaseException as error:
                        future.set_exception(error)

        threading.Thread(target=run, name=self._name, daemon=True).start()
        return future


def core_count() -> int:
    if hasattr(os, "sched_getaffinity"):  # a batch job may use only some of a node's
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def on_main_thread() -> bool:
    return threading.current_thread() is threading.main_thread()


def interruptibly(function: Callable[..., Value], *arguments: Any) -> Value:
    """A long call into a library, which would hold Ctrl-C back, or swallow it in a callback.

    After Ctrl-C the call runs on in the background, so it leaves nothing half done.
    """
    if not on_main_thread():
        return function(*arguments)
    future = DaemonThreads(1, "neurocont").submit(function, *arguments)
    while not future.done():
        wait([future], SECONDS_BETWEEN_LOOKS)
    return future.result()
