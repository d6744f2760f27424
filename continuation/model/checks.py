"""What users hand to `System`, checked and brought to one form."""

import math
import numbers
from collections.abc import Collection, Mapping
from typing import Any, Protocol

import numpy as np

from continuation.base.arrays import Floats
from continuation.base.errors import ModelError, unknown_name
from continuation.base.limits import MOST_CHARACTERS, MOST_NAMES, MOST_STATES
from continuation.model.expressions.graph import symbols_in
from continuation.model.formulas import Formulas
from continuation.model.from_sympy import is_sympy, sympy_text

Limits = tuple[float | None, float | None]


def named(mapping: Any, what: str) -> dict[str, Any]:
    """A copy of a mapping whose keys must be identifiers or SymPy symbols."""
    if mapping is None:
        return {}
    if not isinstance(mapping, Mapping):
        raise ModelError(f"{what} must be a mapping from names, not {type(mapping).__name__}.")
    if len(mapping) > MOST_NAMES:
        raise ModelError(f"{what} has {len(mapping):,} entries; the limit is {MOST_NAMES:,}.")
    result = {}
    for key, value in mapping.items():
        name = key.name if getattr(key, "is_Symbol", False) else key
        if not isinstance(name, str) or not name.isidentifier():
            raise ModelError(
                f"{name!r} in {what} is not a name: use letters, digits and underscores, "
                "and do not start with a digit."
            )
        if name in result:
            raise ModelError(f"{name!r} stands twice in {what}.")
        result[str(name)] = value
    return result


def finite(value: Any, what: str) -> float:
    try:
        if isinstance(value, str | bytes | complex):
            raise TypeError
        number = float(value)
    except (TypeError, ValueError, OverflowError):
        raise ModelError(f"{what} must be a real number, not {value!r}.") from None
    if not math.isfinite(number):
        raise ModelError(f"{what} must be finite, not {number}.")
    return number


def finite_values(mapping: Mapping[str, Any], what: str) -> dict[str, float]:
    return {name: finite(value, f"{what} {name}") for name, value in mapping.items()}


def expression_text(expression: Any, what: str) -> str:
    if isinstance(expression, str):
        return str(expression)
    if is_sympy(expression):
        return sympy_text(expression, what)
    if isinstance(expression, numbers.Real):
        return repr(finite(expression, what))
    raise ModelError(
        f"{what} must be text, a number or a SymPy expression, not {type(expression).__name__}."
    )


def expression_texts(mapping: Any, what: str) -> dict[str, str]:
    return {
        name: expression_text(expression, f"{name} in {what}")
        for name, expression in named(mapping, what).items()
    }


def interval(limits: Any, what: str) -> Limits:
    """(low, high), with None for an open side."""
    try:
        low, high = limits
    except (TypeError, ValueError):
        raise ModelError(f"{what} must be a pair (low, high), not {limits!r}.") from None
    low = None if low is None or low == -math.inf else finite(low, f"{what}: its lower end")
    high = None if high is None or high == math.inf else finite(high, f"{what}: its upper end")
    if low is not None and high is not None and low >= high:
        raise ModelError(f"{what} is empty: {low} is not below {high}.")
    return low, high


def check_size(equations: Mapping[str, str], *other_texts: Mapping[str, str]) -> None:
    if not equations:
        raise ModelError("A system needs at least one equation.")
    if len(equations) > MOST_STATES:
        raise ModelError(f"There are {len(equations):,} states; the limit is {MOST_STATES:,}.")
    size = sum(len(text) for texts in (equations, *other_texts) for text in texts.values())
    if size > MOST_CHARACTERS:
        raise ModelError(
            f"The expressions have {size:,} characters; the limit is {MOST_CHARACTERS:,}."
        )


def check_distinct(roles: Mapping[str, Collection[str]]) -> None:
    seen: dict[str, str] = {}
    for role, names in roles.items():
        for name in names:
            if seen.setdefault(name, role) != role:
                raise ModelError(f"{name!r} is both a {seen[name]} and a {role}.")


def check_role(name: str, wanted: str, roles: Mapping[str, Collection[str]]) -> None:
    """Raise unless `name` is one of `roles[wanted]`, saying what it is instead."""
    if name in roles[wanted]:
        return
    for role, names in roles.items():
        if name in names:
            hint = {
                ("state", "parameter"): (
                    f" freeze({name}=...), or the command's --freeze, makes it one."
                ),
                ("parameter", "state"): (
                    f" with_parameters({name}=...), or the command's --set, sets its value."
                ),
            }.get((role, wanted), "")
            raise ModelError(f"{name!r} is a {role}, not a {wanted}.{hint}")
    raise ModelError(unknown_name(wanted, name, roles[wanted]))


class Declared(Protocol):
    """The part of a `System` that is there before its other arguments are checked."""

    states: tuple[str, ...]
    parameters: Mapping[str, float]
    outputs: Mapping[str, str]
    discrete: bool
    _formulas: Formulas

    @property
    def autonomous(self) -> bool: ...

    def _roles(self) -> dict[str, Collection[str]]: ...


def of_role(system: Declared, role: str, values: Mapping[str, Any], what: str) -> dict[str, float]:
    roles = system._roles()
    for name in values:
        check_role(name, role, roles)
    return finite_values(values, what)


def domain_of(system: Declared, domain: Mapping[str, Any]) -> dict[str, Limits]:
    for name in domain:
        check_role(name, "state", system._roles())
    return {name: interval(v, f"The domain of {name}") for name, v in domain.items()}


def bounds_of(system: Declared, bounds: Mapping[str, Any]) -> dict[str, Limits]:
    checked = {}
    for name, window in bounds.items():
        check_role(name, "parameter", system._roles())
        checked[name] = interval(window, f"The window of {name}")
        if None in checked[name]:
            raise ModelError(f"The window of {name} needs two finite ends.")
    return checked


def scales_of(system: Declared, scales: Mapping[str, Any]) -> dict[str, float]:
    checked = of_role(system, "state", scales, "The scale of")
    for name, size in checked.items():
        if size <= 0:
            raise ModelError(f"The scale of {name} must be positive, not {size:g}.")
    return checked


def forcing_of(system: Declared, period: Any) -> str | None:
    if period is None:
        return None
    text, formulas = expression_text(period, "The forcing period"), system._formulas
    if system.discrete:
        raise ModelError("A map has no forcing period. Make the forcing's phase a state.")
    if system.autonomous:
        raise ModelError("There is a forcing period, but no equation depends on the time t.")
    used = symbols_in(formulas.resolve([formulas.read(text, "the forcing period")]))
    for name in sorted(used - system.parameters.keys()):
        raise ModelError(f"The forcing period may depend on parameters, but not on {name}.")
    return text


def units_of(system: Declared, units: dict[str, Any]) -> dict[str, str]:
    for name, unit in units.items():
        if name not in system._formulas.known and name not in system.outputs:
            raise ModelError(unknown_name("name in units", name, system._formulas.known))
        if not isinstance(unit, str):
            raise ModelError(f"The unit of {name} must be text, not {unit!r}.")
    return units


def state_of(system: Declared, state: Any) -> Floats:
    if isinstance(state, Mapping):
        for name in state:
            check_role(name, "state", system._roles())
        if missing := [name for name in system.states if name not in state]:
            raise ModelError(f"The state has no value for {', '.join(missing)}.")
        state = [state[name] for name in system.states]
    try:
        return np.asarray(state).astype(float, casting="same_kind")
    except (TypeError, ValueError):
        raise ModelError(f"A state must be real numbers, not {state!r}.") from None
