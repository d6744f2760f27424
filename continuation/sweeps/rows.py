"""A table of parameter sets, and any function over its rows."""

from collections.abc import Callable, Iterable, Mapping
from contextlib import closing
from dataclasses import dataclass
from typing import Any, ClassVar, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from continuation.base.arrays import Floats
from continuation.base.errors import ModelError, unknown_name
from continuation.diagrams.request import checked_system
from continuation.display.progress import Progress
from continuation.model.system import System
from continuation.sweeps.batches import run_batches
from continuation.sweeps.meter import metered
from continuation.sweeps.pools import check_executor

Value = TypeVar("Value")


def map_rows(
    function: Callable[[System], Value],
    system: System,
    over: Mapping[str, ArrayLike],
    *,
    executor: Any = None,
    progress: Progress = True,
) -> list[Value | ModelError]:
    """`function` of the system with each row's parameters, run as `sweep` runs its rows.

    Where it raises, the list holds a `ModelError` with the reason.

    Args:
        function: What to compute from a member's `System`.
        system: What the members have in common.
        over: Parameter -> a value for each row.
        executor: As in `sweep`. By default `function` runs in this process, on threads.
        progress: As in `sweep`.
    """
    if not callable(function):
        raise ModelError(f"map_rows takes a function first, not a {type(function).__name__}.")
    columns = checked_over(over, checked_system(system).parameters)
    check_executor(executor)
    size = count_rows(columns)
    results: dict[int, Value | ModelError] = {}
    with (
        metered(0, size, progress) as meter,
        closing(
            run_batches(_Call(function, system), columns, np.arange(size), executor, meter)
        ) as finished,
    ):
        for batches in finished:
            for batch in batches:
                results |= batch
    return [results[row] for row in range(size)]


@dataclass(frozen=True)
class _Call:
    function: Callable[[System], Any]
    system: System
    is_self_contained: ClassVar[bool] = False
    rows_at_once = 1  # the user's function may hold a lock, or keep something for its thread

    def compute(self, parameters: dict[str, float], check: Callable[[str], None]) -> Any:
        return self.function(self.system.with_parameters(**parameters))

    def collector(self) -> "_Values":
        return _Values()


class _Values:
    def __init__(self) -> None:
        self._by_row: dict[int, Any] = {}

    def add(self, row: int, result: Any) -> None:
        self._by_row[row] = result

    def result(self) -> dict[int, Any]:
        return self._by_row


def count_rows(columns: Mapping[str, Floats]) -> int:
    return len(next(iter(columns.values())))


def checked_over(over: Mapping[str, ArrayLike], parameters: Iterable[str]) -> dict[str, Floats]:
    """Copies of the columns. Anything with `items`, such as a data frame, will do."""
    if not hasattr(over, "items") or not (given := dict(over.items())):
        raise ModelError("over must map at least one parameter to its values, one for each row.")
    known = list(parameters)
    for name in given:
        if name not in known:
            raise ModelError(unknown_name("parameter", name, known))
    columns = {name: _column(name, values) for name, values in given.items()}
    if len({len(column) for column in columns.values()}) > 1:
        lengths = ", ".join(f"{name} has {len(column)}" for name, column in columns.items())
        raise ModelError(f"The columns of over must all have one length, but {lengths}.")
    if not count_rows(columns):
        raise ModelError("over has no rows.")
    return columns


def _column(name: str, values: ArrayLike) -> Floats:
    try:
        if np.iscomplexobj(values):
            raise TypeError("they are complex")
        column = np.array(values, dtype=float)
    except (TypeError, ValueError) as error:
        raise ModelError(f"The values of {name} in over must be real numbers: {error}.") from None
    if column.ndim != 1:
        raise ModelError(
            f"The values of {name} in over must be a flat list, one for each row, but their shape "
            f"is {column.shape}. For a grid, ravel the arrays of numpy.meshgrid."
        )
    return column
