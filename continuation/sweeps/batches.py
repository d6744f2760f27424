"""Hands the rows of a table to an executor in batches. The executor does the scheduling."""

from collections import deque
from collections.abc import Callable, Generator, Mapping
from concurrent.futures import FIRST_COMPLETED, Future, wait
from dataclasses import dataclass
from time import monotonic
from typing import Any, ClassVar, Generic, Protocol, TypeVar

import numpy as np

from continuation.base.arrays import Floats, Ints
from continuation.base.errors import ModelError
from continuation.display.progress import in_batch
from continuation.sweeps.convoy import share_thread
from continuation.sweeps.meter import Meter
from continuation.sweeps.pools import pool_of

# Long enough to hide the cost of a task and of a write; short enough to lose little in a crash.
TARGET_SECONDS = 0.5
# A batch whose rows prove slower than expected hands the rest back.
LONGEST_SECONDS = 1.0
MOST_ROWS = 512
BATCHES_PER_WORKER = 2
WARMING_ROWS = 8  # their times include loading and compiling
SECONDS_BETWEEN_REPORTS = 0.25

Result = TypeVar("Result", covariant=True)


class Collector(Protocol[Result]):
    """Of the rows of one batch."""

    def add(self, row: int, result: Any) -> None:
        """The result of a row that raised is a `ModelError`."""

    def result(self) -> Result:
        """What to send back."""


class Job(Protocol[Result]):
    """What to do with the rows. It must be picklable to reach other processes."""

    is_self_contained: ClassVar[bool]
    """Whether it runs none of the user's code, and so does the same in any process."""

    @property
    def rows_at_once(self) -> int:
        """How many may take turns on one thread. More than 1 must suit `share_thread`."""

    def compute(self, parameters: dict[str, float], check: Callable[[str], None]) -> Any:
        """One row. Long work should call `check` now and then, which raises to abandon it."""

    def collector(self) -> Collector[Result]: ...


class Abandoned(BaseException):
    """Nobody waits for this row any more. Like an interrupt, it is not the row's failure."""


class StopSignal:
    """Reaches threads at once. Other processes get a copy, and finish their short batch."""

    is_set = False

    def check(self, status: str = "") -> None:
        if self.is_set:
            raise Abandoned


@dataclass(frozen=True)
class Report(Generic[Result]):
    rows_done: int
    rows_failed: int
    seconds: float
    result: Result


def run_batches(
    job: Job[Result], over: Mapping[str, Floats], rows: Ints, executor: Any, meter: Meter
) -> Generator[list[Result], None, None]:
    """Yields the batches as they finish. Few are under way at a time, so memory stays flat."""
    waiting = deque(rows.tolist())
    running: dict[Future[Report[Result]], list[int]] = {}
    signal, size = StopSignal(), 1
    pool = pool_of(executor, job.is_self_contained)

    def refill() -> None:
        capacity = BATCHES_PER_WORKER * pool.count_workers(running)
        while waiting and len(running) < capacity:
            # Smaller towards the end, so that all workers finish together.
            batch = [
                waiting.popleft()
                for _ in range(min(size, len(waiting) // capacity + 1, len(waiting)))
            ]
            columns = {name: column[batch] for name, column in over.items()}
            running[pool.submit(_run_batch, job, batch, columns, signal)] = batch

    try:
        while waiting or running:
            refill()
            done, _ = wait(running, SECONDS_BETWEEN_REPORTS, FIRST_COMPLETED)
            reports = {future: future.result() for future in done if not future.exception()}
            for future, report in reports.items():
                batch = running.pop(future)
                waiting.extendleft(reversed(batch[report.rows_done :]))
                size = _next_size(report)
                if batch[0] > rows[:WARMING_ROWS][-1]:
                    pool.expect(report.seconds / report.rows_done * len(waiting))
            if reports:
                yield [report.result for report in reports.values()]
            meter.advance(
                sum(report.rows_done for report in reports.values()),
                sum(report.rows_failed for report in reports.values()),
            )
            for future in done - reports.keys():
                pool.raise_failure(future)  # only now, so that what did finish is handed over
    finally:
        signal.is_set = True
        for future in running:
            future.cancel()
        pool.close()


def _next_size(report: Report[Any]) -> int:
    fitting = TARGET_SECONDS * report.rows_done / max(report.seconds, 1e-9)
    return int(np.clip(fitting, 1, MOST_ROWS))


def _run_batch(
    job: Job[Result], rows: list[int], columns: dict[str, Floats], signal: StopSignal
) -> Report[Result]:
    """Rows are begun in their order, and each that is begun is finished."""
    start, collector = monotonic(), job.collector()
    values, begun, failed = np.column_stack([*columns.values()]), 0, 0

    def take_rows() -> None:
        nonlocal begun, failed
        with in_batch():
            while begun < len(rows) and not (begun and monotonic() - start > LONGEST_SECONDS):
                signal.check()
                place, begun = begun, begun + 1
                parameters = dict(zip(columns, values[place].tolist(), strict=True))
                result = _compute(job, parameters, signal)
                failed += isinstance(result, ModelError)
                collector.add(rows[place], result)

    share_thread(take_rows, min(job.rows_at_once, len(rows)))
    return Report(begun, failed, monotonic() - start, collector.result())


def _compute(job: Job[Result], parameters: dict[str, float], signal: StopSignal) -> Any:
    try:
        return job.compute(parameters, signal.check)
    except Exception as error:  # whatever befalls one row, the others go on
        known = isinstance(error, ModelError)
        return ModelError(str(error) if known else f"{type(error).__name__}: {error}")
