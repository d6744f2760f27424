"""`System`: an ordinary differential equation, or a map, with its parameter values."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping, Sequence
from functools import cached_property, partial
from types import MappingProxyType
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from continuation.base.arrays import Floats
from continuation.base.checks import checked_flag, checked_mapping, checked_name, checked_number
from continuation.base.errors import ModelError, unknown_name
from continuation.base.terminal import printable
from continuation.model import checks
from continuation.model.checks import Limits
from continuation.model.codegen.calls import PointFunction
from continuation.model.codegen.evaluation import Evaluator
from continuation.model.expressions.printing import texts_of
from continuation.model.formulas import TIME, Formulas, shared_formulas
from continuation.model.from_function import Subject
from continuation.model.periodic.angles import all_angles, check_cuts, named_angles
from continuation.model.totals import Totals

State = ArrayLike | Mapping[str, float]

# The constructor's mappings, each of which is also an attribute.
FIELDS = (
    "equations",
    "parameters",
    "definitions",
    "initial",
    "domain",
    "units",
    "outputs",
    "suggested_bounds",
    "scales",
    "totals",
    "angles",
)
# Its other arguments. Each is false by default.
SCALARS = ("start_time", "forcing_period", "discrete")


class System:
    """The equations d(state)/dt = expression, with values for their parameters. Immutable.

    Expressions are Python arithmetic, as text or from SymPy. They are parsed, never executed.

    Args:
        equations: State -> right-hand side.
        parameters: Name -> value.
        definitions: Name -> expression that the others may use, in any order.
        initial: State -> first guess, 0 if missing. It also fixes any conserved total.
        domain: State -> (low, high), None for an open side. Solutions outside are not wanted.
        units: Name -> unit, for labels. The key "t" gives the unit of time.
        outputs: Name -> expression to report along branches.
        suggested_bounds: Parameter -> (low, high), the window that the model's author used.
        scales: State -> its typical size, for the rare model where our guess of that is poor.
        totals: Parameter -> the conserved, weighted sum of states that it fixes. `initial` is
            moved to agree, and `with_initial` changes the parameter.
        start_time: The value of `t` at which a simulation starts.
        angles: The states that lie on a circle of 2π, or state -> period. One that enters only
            through sines and cosines need not be named. A domain of one turn says where the
            circle is cut, by default half a period from 0.
        forcing_period: The time after which the equations repeat in `t`, as a number or an
            expression in the parameters.
        discrete: Whether each equation gives its state's next value, and not its rate.

    Example:
        >>> system = ct.System({"x": "y", "y": "-k*x - y"}, parameters={"k": 4})
        >>> system.jacobian([0, 0]).tolist()
        [[0.0, 1.0], [-4.0, -1.0]]
    """

    states: tuple[str, ...]
    """The names of the states, in the order of `equations`."""
    equations: Mapping[str, str]
    parameters: Mapping[str, float]
    definitions: Mapping[str, str]
    initial: Mapping[str, float]
    domain: Mapping[str, Limits]
    units: Mapping[str, str]
    outputs: Mapping[str, str]
    suggested_bounds: Mapping[str, tuple[float, float]]
    scales: Mapping[str, float]
    totals: Mapping[str, str]
    start_time: float
    forcing_period: str | None
    discrete: bool
    _named_angles: Mapping[str, float]
    _formulas: Formulas
    _at_any_parameters: dict[Any, Any]  # a cache that `with_parameters` passes on

    def __init__(
        self,
        equations: Mapping[Any, Any],
        parameters: Mapping[Any, float] | None = None,
        definitions: Mapping[Any, Any] | None = None,
        initial: Mapping[Any, float] | None = None,
        domain: Mapping[Any, Sequence[float | None]] | None = None,
        *,
        units: Mapping[Any, str] | None = None,
        outputs: Mapping[Any, Any] | None = None,
        suggested_bounds: Mapping[Any, Sequence[float]] | None = None,
        scales: Mapping[Any, float] | None = None,
        totals: Mapping[Any, Any] | None = None,
        start_time: float = 0.0,
        angles: Sequence[Any] | Mapping[Any, float] | None = None,
        forcing_period: Any = None,
        discrete: bool = False,
    ) -> None:
        self._set(
            equations=checks.expression_texts(equations, "equations"),
            definitions=checks.expression_texts(definitions, "definitions"),
            outputs=checks.expression_texts(outputs, "outputs"),
            totals=checks.expression_texts(totals, "totals"),
            parameters=checks.finite_values(checks.named(parameters, "parameters"), "Parameter"),
        )
        checks.check_size(self.equations, self.definitions, self.outputs, self.totals)
        checks.check_distinct(self._roles())
        texts = (tuple(part.items()) for part in (self.equations, self.definitions, self.outputs))
        vars(self).update(
            states=tuple(self.equations),
            start_time=checks.finite(start_time, "`start_time`"),
            discrete=checked_flag("discrete", discrete),
            _formulas=shared_formulas(*texts, tuple(self.parameters)),
        )
        guess = checks.of_role(
            self, "state", checks.named(initial, "initial"), "The initial value of"
        )
        self._set(
            initial=dict.fromkeys(self.states, 0.0) | guess,
            domain=checks.domain_of(self, checks.named(domain, "domain")),
            units=checks.units_of(self, checks.named(units, "units")),
            suggested_bounds=checks.bounds_of(
                self, checks.named(suggested_bounds, "suggested_bounds")
            ),
            scales=checks.scales_of(self, checks.named(scales, "scales")),
            _named_angles=checks.of_role(self, "state", named_angles(angles), "The period of"),
        )
        check_cuts(self._named_angles, self.domain)
        if self.totals and self.discrete:
            raise ModelError(
                "A map takes no `totals`. Its `initial` state fixes what is conserved."
            )
        vars(self).update(forcing_period=checks.forcing_of(self, forcing_period))
        if self.totals:
            self._set(initial=self._totals().start(self.initial, self.parameters))

    @classmethod
    def from_function(
        cls,
        f: Callable[..., Any],
        initial: Mapping[str, float] | Sequence[float],
        parameters: Mapping[str, float] | Sequence[float] | None = None,
        *,
        discrete: bool = False,
    ) -> System:
        """The system whose rates are `f(state, parameters)`, written with NumPy.

        `f` is called on stand-ins that record its arithmetic, so the result is an ordinary system
        with exact derivatives. It must choose with `np.where`, not `if`.

        Args:
            f: Takes the state, as an array in the order of `initial`, and the parameters, as a
                mapping. Returns the rates.
            initial: State -> first guess. A plain sequence gets the names x0, x1, ...
            parameters: Name -> value. A plain sequence gets the names p0, p1, ...
            discrete: Whether `f` returns the next state, and not the rates.

        Example:
            >>> system = ct.System.from_function(lambda x, p: -p["k"] * x, {"x": 1}, {"k": 2})
            >>> system.jacobian([1]).tolist()
            [[-2.0]]
        """
        subject = Subject(f, initial, parameters)
        texts, shared = texts_of(subject.equations(), {*subject.initial, *subject.parameters})
        equations = dict(zip(subject.initial, texts, strict=True))
        system = cls(equations, subject.parameters, shared, subject.initial, discrete=discrete)
        subject.check(system.rhs(system.initial))
        return system

    @property
    def autonomous(self) -> bool:
        """Whether the right-hand side is free of time, so that it can have equilibria."""
        return not self._formulas.uses_time

    @cached_property
    def angles(self) -> Mapping[str, float]:
        """State -> period, for the angles that were named or recognised."""
        found = all_angles(self._formulas, self._named_angles, self.domain, self.discrete)
        return MappingProxyType(found)

    def rhs(self, state: State, t: float = 0.0) -> Floats:
        """The time derivatives, or a map's next values, in the order of `states`.

        Args:
            state: A value for each state, as a sequence or a mapping.
            t: The time.
        """
        return self._at_point((), state, t)

    def jacobian(self, state: State, t: float = 0.0) -> Floats:
        """The exact derivative of `rhs` by the states: row i belongs to equation i.

        Args:
            state, t: As in `rhs`.
        """
        return self._at_point(self.states, state, t)

    def parameter_derivative(self, state: State, name: str, t: float = 0.0) -> Floats:
        """The exact derivative of `rhs` by one parameter.

        Args:
            state, t: As in `rhs`.
            name: The parameter.
        """
        checks.check_role(checked_name("name", name), "parameter", self._roles())
        return self._at_point((name,), state, t)[:, 0]

    def evaluate(
        self, expression: Any, values: Mapping[str, ArrayLike] | None = None, /, **more: ArrayLike
    ) -> Floats:
        """The value of a definition, an output or any expression.

        Args:
            expression: One, or a list, which gives a row for each.
            values: State, parameter or `t` -> a number or an array. They are broadcast together,
                and the rest keep their initial or current values.
            **more: The same, as keywords.
        """
        several = isinstance(expression, list | tuple)
        texts = tuple(
            checks.expression_text(one, "An expression")
            for one in (expression if several else [expression])
        )
        known: dict[str, Any] = {TIME: 0.0, **self.initial, **self.parameters}
        given = checked_mapping("values", values) | more
        for name in given.keys() - known.keys():
            raise ModelError(unknown_name("state or parameter", name, known))
        try:
            arrays = {name: np.asarray(value, dtype=float) for name, value in given.items()}
            shape = np.broadcast_shapes(*(array.shape for array in arrays.values()))
        except (TypeError, ValueError) as error:
            raise ModelError(f"The values must be numbers or matching arrays: {error}") from None
        evaluator = self._formulas.cached(("evaluate", texts), lambda: self._evaluator(texts))
        rows = evaluator(known | arrays, shape)
        return np.moveaxis(rows, -1, 0) if several else rows[..., 0][()]

    def with_parameters(self, /, **values: float) -> System:
        """The same equations with other parameter values. Nothing is compiled again.

        Args:
            **values: Parameter -> value.
        """
        changed = checks.of_role(self, "parameter", values, "Parameter")
        parameters = {**self.parameters, **changed}
        if not self.totals:
            return self._copy(parameters=parameters)
        initial = self._totals().start(self.initial, parameters)
        return self._copy(parameters=parameters, initial=initial)

    def with_initial(self, /, **values: float) -> System:
        """The same system with another first guess for some states.

        Args:
            **values: State -> value.
        """
        changed = checks.of_role(self, "state", values, "The initial value of")
        initial = {**self.initial, **changed}
        if not self.totals:
            return self._copy(initial=initial)
        moved = self._totals().changed_by(initial, self.parameters)
        overruled = moved.keys() - self.parameters.keys()  # a definition cannot take the new value
        return self._copy(
            initial=initial,
            parameters={**self.parameters, **without(moved, overruled)},
            totals=without(self.totals, overruled),
        )

    def with_domain(self, /, **limits: Sequence[float | None]) -> System:
        """The same system with other limits on some states.

        Args:
            **limits: State -> (low, high), with None for an open side.
        """
        domain = {**self.domain, **checks.domain_of(self, limits)}
        check_cuts(self._named_angles, domain)
        return self._copy(domain=domain)

    def forced(self, period: Any) -> System:
        """The same equations, known to repeat in `t`.

        Args:
            period: That of the forcing: a number, or an expression in the parameters.
        """
        return self._rebuilt(forcing_period=checks.expression_text(period, "The forcing period"))

    def freeze(self, /, **values: float) -> System:
        """Turn states into parameters, dropping their equations, as for a fast–slow analysis.

        Args:
            **values: State -> the value at which it is held.

        Example:
            >>> ct.System({"v": "z - v", "z": "-v/100"}).freeze(z=1).states
            ('v',)
        """
        frozen = checks.of_role(self, "state", values, "The frozen value of")
        if len(frozen) == len(self.states):
            raise ModelError("Freezing every state would leave no equation.")
        members = self._totals().members if self.totals else {}
        opened = [name for name, states in members.items() if frozen.keys() & states]
        # The value of a total that is no longer conserved would be a parameter without effect.
        idle = set(opened) - self._formulas.used_names() if opened else set()
        idle &= self.parameters.keys()
        return self._rebuilt(
            totals=without(self.totals, opened),
            equations=without(self.equations, frozen),
            parameters={**without(self.parameters, idle), **frozen},
            units=without(self.units, idle),
            suggested_bounds=without(self.suggested_bounds, idle),
            initial=without(self.initial, frozen),
            domain=without(self.domain, frozen),
            scales=without(self.scales, frozen),
            angles=without(self._named_angles, frozen),
        )

    def tie(self, /, **expressions: Any) -> System:
        """Replace parameters by expressions in the others. Each stays available as an output.

        Args:
            **expressions: Parameter -> what replaces it.
        """
        for name in expressions:
            checks.check_role(name, "parameter", self._roles())
        tied = checks.expression_texts(expressions, "tie")
        system = self._rebuilt(
            parameters=without(self.parameters, tied),
            definitions={**self.definitions, **tied},
            outputs={**self.outputs, **{name: name for name in tied}},
            suggested_bounds=without(self.suggested_bounds, tied),
        )
        system._formulas.check_ties(tied)
        return system

    def hold_time(self, value: float) -> System:
        """Stop the clock, so that `t` becomes a parameter.

        Args:
            value: The time at which it is held.
        """
        if TIME in self.parameters:
            return self.with_parameters(t=value)
        if not self._formulas.has_clock:
            raise ModelError("In this system t is a declared name, not time.")
        parameters = {**self.parameters, TIME: value}
        return self._rebuilt(parameters=parameters, start_time=0.0, forcing_period=None)

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("A System is immutable; with_parameters() gives a changed copy.")

    def __delattr__(self, name: str) -> None:
        raise AttributeError("A System is immutable.")

    def __reduce__(self) -> tuple[Any, ...]:
        return partial(System, **self._arguments()), ()

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, System):
            return NotImplemented
        ours, theirs = (each._arguments() | {"angles": dict(each.angles)} for each in (self, other))
        return self.states == other.states and ours == theirs

    def __hash__(self) -> int:
        return hash((self.states, frozenset(self.parameters.items())))

    def __repr__(self) -> str:
        return f"<System of {', '.join(self.states)} with {len(self.parameters)} parameters>"

    def __str__(self) -> str:
        left = "{}(t+1)" if self.discrete else "d{}/dt"
        lines = [f"{left.format(name)} = {text}" for name, text in self.equations.items()]
        lines += [f"{name} = {text}" for name, text in self.definitions.items()]
        lines += [f"{name} is an angle of period {turn:g}" for name, turn in self.angles.items()]
        lines += [f"forcing period: {self.forcing_period}"] if self.forcing_period else []
        lines.append(", ".join(f"{name} = {value:g}" for name, value in self.parameters.items()))
        return printable("\n".join(lines).rstrip())

    def _set(self, **mappings: dict[str, Any]) -> None:
        own = vars(self)
        for name, value in mappings.items():
            own[name] = MappingProxyType(value)
        own.pop("_values", None)
        if "domain" in mappings:
            own.pop("angles", None)
        if mappings.keys() != {"parameters"}:
            own["_at_any_parameters"] = {}

    @cached_property
    def _values(self) -> Floats:
        return np.array(list(self.parameters.values()), dtype=float)

    def _copy(self, **mappings: dict[str, Any]) -> System:
        copy = object.__new__(type(self))
        vars(copy).update(vars(self))
        copy._set(**mappings)
        return copy

    def _arguments(self) -> dict[str, Any]:
        mappings = {name: dict(getattr(self, name)) for name in FIELDS}
        others = {name: getattr(self, name) for name in SCALARS}
        return {**mappings, "angles": dict(self._named_angles), **others}

    def _totals(self) -> Totals:
        texts = tuple(self.totals.items())
        return self._formulas.cached(("totals", texts), lambda: Totals(self._formulas, texts))

    def _rebuilt(self, **changes: Any) -> System:
        return System(**(self._arguments() | changes))

    def _roles(self) -> dict[str, Collection[str]]:
        return {
            "state": self.equations,
            "parameter": self.parameters,
            "definition": self.definitions,
        }

    def _evaluator(self, texts: Sequence[str]) -> Evaluator:
        formulas = self._formulas
        roots = [
            formulas.outputs[text]
            if text in formulas.outputs and text not in (*self.states, *self.parameters)
            else formulas.read(text, "the expression")
            for text in texts
        ]
        return Evaluator(formulas.resolve(roots))

    def _at_point(self, by: tuple[str, ...], state: Any, t: float) -> Floats:
        formulas = self._formulas
        function = formulas.cached(("point", by), lambda: PointFunction(formulas, by))
        if type(state) is not np.ndarray or state.dtype != float:
            state = checks.state_of(self, state)
        if state.shape != (len(self.states),):
            raise ModelError(
                f"A state has one value for each of {', '.join(self.states)}; "
                f"this one has shape {state.shape}."
            )
        return function(
            t if isinstance(t, float) else checked_number("`t`", t), state, self._values
        )


def checked_system(system: Any) -> System:
    if not isinstance(system, System):
        hint = " Pass its `.system`." if hasattr(system, "system") else ""
        raise ModelError(f"Expected a System, not a {type(system).__name__}.{hint}")
    return system


def without(mapping: Mapping[str, Any], names: Collection[str]) -> dict[str, Any]:
    return {name: value for name, value in mapping.items() if name not in names}
