"""Checks on the plain values that a caller passes."""

import math
import operator
from contextlib import suppress
from numbers import Integral
from typing import Any, TypeVar

import numpy as np

from continuation.base.arrays import Floats
from continuation.base.errors import ModelError

Value = TypeVar("Value")


def checked_number(what: str, value: Any) -> float:
    try:
        number = math.nan if isinstance(value, str | bytes) else float(value)
    except (TypeError, ValueError, OverflowError):
        number = math.nan
    if not math.isfinite(number):
        raise ModelError(f"{what} must be a finite number, not {value!r}.")
    return number


def checked_count(what: str, value: Any, least: int) -> int:
    if not (type(value) is int or isinstance(value, Integral)) or value < least:
        raise ModelError(f"`{what}` must be a whole number of at least {least}, not {value!r}.")
    return int(value)


def checked_flag(what: str, value: Any) -> bool:
    try:
        return bool(value)
    except (TypeError, ValueError):
        raise ModelError(f"`{what}` must be True or False, not {_described(value)}.") from None


def checked_mapping(what: str, value: Any) -> dict[str, Any]:
    """A copy of a mapping from names. None stands for an empty one."""
    if value is None or (isinstance(value, list | tuple) and not value):
        return {}
    if not hasattr(value, "keys"):
        raise ModelError(f"`{what}` must map names to values, not be {_described(value)}.")
    mapping = dict(value)
    for name in mapping:
        if not isinstance(name, str):
            raise ModelError(f"The keys of `{what}` must be names, not {name!r}.")
    return mapping


def checked_names(what: str, value: Any) -> tuple[str, ...]:
    """One name may stand alone."""
    several = np.iterable(value) and not isinstance(value, str)
    for name in (names := tuple(value) if several else (value,)):
        if not isinstance(name, str):
            raise ModelError(f"`{what}` must be names, not {_described(name)}.")
    return names


def checked_name(what: str, value: Any) -> str:
    if not isinstance(value, str):
        raise ModelError(f"`{what}` must be a name, not {_described(value)}.")
    return value


def checked_index(what: str, value: Any) -> int:
    try:
        return operator.index(value)
    except TypeError:
        raise ModelError(f"{what} must be a whole number, not {_described(value)}.") from None


def checked_array(what: str, value: Any) -> Floats:
    """NumPy alone would read None as NaN."""
    with suppress(TypeError, ValueError):
        if value is not None and not np.iscomplexobj(value):
            return np.asarray(value, dtype=float)
    raise ModelError(f"{what} must be real numbers, not {_described(value)}.")


def checked_instance(what: str, value: Any, kind: type[Value]) -> Value:
    if not isinstance(value, kind):
        raise ModelError(f"{what} must be a {kind.__name__}, not {_described(value)}.")
    return value


def checked_instances(what: str, values: Any, kind: type[Value]) -> tuple[Value, ...]:
    """One may stand alone."""
    several = np.iterable(values) and not isinstance(values, str)
    return tuple(checked_instance(what, one, kind) for one in (values if several else [values]))


def checked_axes(ax: Value) -> Value:
    if ax is not None and not hasattr(ax, "get_xlim"):
        raise ModelError(f"`ax` must be one matplotlib Axes, not {_described(ax)}.")
    return ax


def _described(value: Any) -> str:
    is_plain = isinstance(value, str | int | float | None)
    return repr(value) if is_plain else f"a {type(value).__name__}"
