"""A line of status on standard error, for work that turns out to be long."""

import shutil
import sys
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from contextvars import ContextVar
from numbers import Real
from time import monotonic
from typing import Self

import numpy as np

from continuation.base.errors import ModelError
from continuation.base.terminal import tell
from continuation.base.threads import on_main_thread

QUIET_SECONDS = 1.0
SECONDS_BETWEEN_REDRAWS = 0.1
SECONDS_BETWEEN_LOG_LINES = 5.0

Progress = bool | Callable[[str], object] | None
"""True shows a line on standard error, a function is given its text, and False is silent."""

_IN_BATCH = ContextVar("in_batch", default=False)


class ProgressLine:
    """A `progress` callback. As a context manager it clears its line at the end.

    A terminal or a notebook gets one line that is redrawn, and a log a new line now and then.
    Nothing is shown during the first second.
    """

    def __init__(self) -> None:
        self._due = monotonic() + QUIET_SECONDS
        self._redraws = _can_redraw()
        self._width = 0

    def __call__(self, status: str) -> None:
        now = monotonic()
        if now < self._due:
            return
        if self._redraws:
            status = status[: shutil.get_terminal_size().columns - 1]
            tell(f"{status:{self._width}}", redrawn=True)
            self._width = len(status)
        else:
            tell(status)
        self._due = now + (SECONDS_BETWEEN_REDRAWS if self._redraws else SECONDS_BETWEEN_LOG_LINES)

    def clear(self) -> None:
        """Erase the line, so that something else can be printed."""
        if self._width:
            tell(" " * self._width, redrawn=True)
            self._width = 0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.clear()


def by_default(progress: Progress) -> Progress:
    """None becomes True where someone is watching, and no other work would share the line."""
    if progress is None:
        return not _IN_BATCH.get() and on_main_thread() and _can_redraw()
    return progress


@contextmanager
def in_batch() -> Iterator[None]:
    """For the rows of a sweep, which has a bar of its own."""
    token = _IN_BATCH.set(True)
    try:
        yield
    finally:
        _IN_BATCH.reset(token)


def reporter(progress: Progress) -> AbstractContextManager[Callable[[str], object] | None]:
    """The function that a caller's `progress` stands for."""
    if callable(progress) and not isinstance(progress, type):
        return nullcontext(progress)
    if not isinstance(progress, bool | Real | np.bool_ | None):
        raise ModelError(f"`progress` must be True, False or a function, not {progress!r}.")
    return ProgressLine() if progress else nullcontext()


def _can_redraw() -> bool:
    try:
        return "ipykernel" in type(sys.stderr).__module__ or sys.stderr.isatty()
    except (AttributeError, ValueError):  # there is no standard error, or it is closed
        return False
