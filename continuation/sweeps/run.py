"""One diagram for each parameter set, streamed into one file."""

import io
import os
import warnings
from collections.abc import Callable, Mapping
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from continuation.base.arrays import Floats
from continuation.base.errors import ContinuationWarning, ModelError, StorageError
from continuation.base.files import checked_path
from continuation.base.locks import claimed
from continuation.diagrams.diagram import Diagram
from continuation.diagrams.request import checked_options
from continuation.diagrams.tracing import check_request, compute_diagram
from continuation.display.progress import Progress
from continuation.engine.linalg.spectrum import LARGEST_WITHOUT_LAPACK
from continuation.exploration.options import Options, Settings
from continuation.model.system import System
from continuation.results.work import Work
from continuation.storage.header import SWEEP, Header, describe
from continuation.storage.packing import Batch, Outcome, Packer, Records, pack_outcomes
from continuation.sweeps.batches import run_batches
from continuation.sweeps.meter import metered
from continuation.sweeps.pools import check_executor
from continuation.sweeps.result import Sweep
from continuation.sweeps.rows import checked_over, count_rows

SEATS = 24  # fewer make the turns too short, and more do not fit a core's cache


def sweep(
    system: System,
    bounds: Mapping[str, tuple[float, float]],
    over: Mapping[str, ArrayLike],
    *,
    path: str | os.PathLike[str] | None = None,
    executor: Any = None,
    cycles: bool = False,
    search: bool = True,
    doublings: int = 0,
    max_step: float | None = None,
    effort: float = 1.0,
    progress: Progress = True,
) -> Sweep:
    """One diagram for each row of a table of parameter values.

    A row that fails is recorded with its reason, and the others go on.

    Args:
        system: What the rows have in common.
        bounds: As in `trace`.
        over: Parameter -> a value for each row. A data frame will do.
        path: An HDF5 file into which the results stream. The same call then resumes a sweep that
            was stopped.
        executor: A `concurrent.futures.Executor` or a Dask client. The default uses every core.
        cycles, search, doublings, max_step, effort: As in `trace`. Each row has its own budget.
        progress: False for no bar, or a function to be given the bar's text.

    Example:
        >>> system = ct.System({"x": "p - a - x**2"}, {"p": 5, "a": 0})
        >>> ct.sweep(system, {"p": (0, 5)}, {"a": [1, 2, 3]}).table("fold")["p"].round(6)
        array([1., 2., 3.])
    """
    from continuation.storage import container, sweep_file

    options = checked_options(cycles, search, doublings, max_step, effort)
    job = _Trace(system, check_request(system, bounds), options)
    columns = checked_over(over, system.parameters)
    if both := [name for name in columns if name in job.bounds]:
        raise ModelError(f"{both[0]} varies within each diagram, so it cannot also be swept over.")
    check_executor(executor)
    header = Header(SWEEP, describe(system), job.bounds, options.settings())
    if path is None:
        memory = io.BytesIO(sweep_file.empty_sweep(header, columns))
        _fill(memory, job, columns, executor, progress)
        result = Sweep(system, memory.getvalue())
    else:
        file = checked_path(path)
        with claimed(file):
            if file.exists() and file.stat().st_size:
                _check_same_sweep(file, header, columns)
            else:
                container.save(file, sweep_file.empty_sweep(header, columns))
            _fill(file, job, columns, executor, progress)
            result = Sweep(system, file)
    _warn_once(result)
    return result


@dataclass(frozen=True)
class _Trace:
    system: System
    bounds: dict[str, tuple[float, float]]
    options: Options
    is_self_contained: ClassVar[bool] = True

    @property
    def rows_at_once(self) -> int:
        """A larger model spends little time in Python, and its kernels may call back.

        A forcing adds a state, and a simulation has two for each angle.
        """
        return SEATS if 2 * (len(self.system.states) + 1) <= LARGEST_WITHOUT_LAPACK else 1

    def compute(self, parameters: dict[str, float], check: Callable[[str], None]) -> Diagram:
        member = self.system.with_parameters(**parameters)
        return compute_diagram(member, self.bounds, self.options, check)

    def collector(self) -> "_Collector":
        return _Collector(self.options.settings())


class _Collector:
    def __init__(self, shared_settings: Settings) -> None:
        self._shared_settings, self._packer = shared_settings, Packer()
        self._outcomes: dict[int, Outcome] = {}
        self._work: list[Work] = []

    def add(self, row: int, result: Diagram | ModelError) -> None:
        if isinstance(result, ModelError):
            outcome, work = Outcome(failure=str(result) or "No reason was given."), Work()
        else:
            own = {k: v for k, v in result.settings.items() if k not in self._shared_settings}
            outcome, work = Outcome("", tuple(result.failures()), own), result.work
            self._packer.add(
                row, Records([*result.branches], result.points(), [*result.unresolved])
            )
        self._outcomes[row] = outcome
        self._work.append(work)

    def result(self) -> Batch:
        return Batch(pack_outcomes(self._outcomes, self._work), self._packer.tables())


def _fill(
    target: Path | io.BytesIO,
    job: _Trace,
    columns: dict[str, Floats],
    executor: Any,
    progress: Progress,
) -> None:
    """Compute and append the rows that the target lacks."""
    from continuation.storage.sweep_file import SweepWriter

    size = count_rows(columns)
    with (
        SweepWriter(target) as writer,
        metered(int(writer.finished.sum()), size, progress) as meter,
    ):
        missing = np.flatnonzero(~writer.finished)
        try:
            with closing(run_batches(job, columns, missing, executor, meter)) as finished:
                for batches in finished:
                    writer.append(batches)
        except BaseException as error:
            if isinstance(target, Path):
                error.add_note(f"The finished rows are in {target}. Run the same sweep to resume.")
            raise


def _check_same_sweep(path: Path, header: Header, columns: dict[str, Floats]) -> None:
    from continuation.storage import container, sweep_file

    with container.reading(path) as contents:
        content = Header.of(contents.root).content
        differences = sweep_file.differences(contents, header, columns)
    if differences:
        if content == header.content:
            content = f"different sweep: it differs in {' and '.join(differences)}"
        raise StorageError(
            f"{path} holds a {content}. Choose another path, or delete the file to start again."
        )


def _warn_once(result: Sweep) -> None:
    """One warning for each sort of trouble, however many rows had it."""
    if result.failures:
        row, reason = next(iter(result.failures.items()))
        count = f"{len(result.failures)} of {len(result)} rows failed"
        warnings.warn(f"{count}, first row {row}: {reason}", ContinuationWarning, stacklevel=3)
    if result.warnings:
        row, messages = next(iter(result.warnings.items()))
        count = f"{len(result.warnings)} of {len(result)} rows are incomplete"
        warnings.warn(f"{count}, first row {row}: {messages[0]}", ContinuationWarning, stacklevel=3)
