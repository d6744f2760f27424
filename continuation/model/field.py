"""A system as the engine sees it: arrays and native functions of z = (states, free parameters)."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar

import numpy as np

from continuation.base.arrays import Floats
from continuation.base.errors import ModelError
from continuation.base.threads import SEAT
from continuation.model import checks
from continuation.model.codegen.compiled_field import CompiledField
from continuation.model.codegen.native import NativeFunction
from continuation.model.conservation import conservation_laws
from continuation.model.expressions.graph import Node, dependents, symbol, symbols_in
from continuation.model.expressions.printing import text_of
from continuation.model.expressions.tokens import shortened
from continuation.model.formulas import TIME, Formulas
from continuation.model.periodic.circles import Circles
from continuation.model.posing import posed, reduced
from continuation.model.switches import Switches
from continuation.model.system import System

Room = TypeVar("Room")


class VectorField:
    """n independent `states` and k `free` parameters. It keeps its native code alive.

    Attributes:
        inputs: what the native functions read; callers copy it. The states come first, the free
            parameters are at `free_slots`, and a direction v (n + k) starts at `direction_slot`.
        slots: where all of z is among them.
        rows, columns: the structural non-zeros of df/dz, sorted by row. Shared: do not change.
        hubs: the states, ordered by how many equations they enter. A voltage comes first.
        lower, upper: the domain of the states, infinite where it is open.
        spans: (2, n) the low end and the width of each state's domain or circle.
        scales: the typical sizes that the user gave the states, 0 for the others.
        derived: the states that conservation laws removed, then the outputs.
        has_kinks: whether f or its slope may jump as z changes.
        switch_count: the number of `switches`.
        system: the `given` one as it is `posed`, without the states that its totals fix.
        is_forced: whether the last state is the phase of a forcing.
        is_map: whether f is the change from one value of a map to the next.
        circles: the angles among the states, if there are any. Their domain is open.
        claimed: those of them in which f is only said to repeat.
    """

    def __init__(
        self, given: System, system: System, free: tuple[str, ...], compiled: CompiledField
    ) -> None:
        self._compiled, self.system = compiled, system
        self._kept: dict[Any, Any] = {}
        self.is_forced, self.is_map = given.forcing_period is not None, given.discrete
        self.states, self.free = compiled.states, free
        self.free_slots, self.direction_slot = compiled.free_slots, len(compiled.names)
        self.slots, self.hubs = compiled.slots, compiled.hubs
        self.rows, self.columns = compiled.rows, compiled.columns
        compiled.linearization()
        self.derived, self.has_kinks = compiled.derived, compiled.has_kinks
        self.switch_count = compiled.switch_count

        self.claimed, spaces = system._named_angles, system._at_any_parameters
        if self.states not in spaces:
            spaces[self.states] = _space_of(system, self.states)
        start, self.lower, self.upper, self.spans, self.scales, self.circles = spaces[self.states]
        totals = system.initial.values() if compiled.has_laws else ()
        direction = [0.0] * len(self.slots)
        self.inputs: Floats = np.array([*start, *system.parameters.values(), *totals, *direction])

    def periods(self) -> Floats:
        """For each state that of its circle, or 0."""
        circles, states = self.circles, len(self.states)
        return circles.spread(circles.periods, states) if circles else np.zeros(states)

    def optimize(self) -> None:
        """Make the `linearization` faster, at the cost of compiling it again."""
        self._compiled.optimize()

    def borrow(self, make: Callable[["VectorField"], Room]) -> Room:
        """Work arrays for this task until it borrows them again. Making them costs more than a
        brief kernel does. They have a `model`, whose `inputs` become this field's."""
        rooms: dict[Any, Any] = vars(self._compiled.rooms)
        room = rooms.get(key := (make, SEAT.get())) or rooms.setdefault(key, make(self))
        room.model.inputs[:] = self.inputs
        return room

    def kept(self, make: Callable[["VectorField"], Room]) -> Room:
        """Work arrays that all problems on this field share, while its code stays the same."""
        key = make, self._compiled.rooms
        return self._kept.get(key) or self._kept.setdefault(key, make(self))

    @property
    def linearization(self) -> NativeFunction:
        """Writes f (n), then the non-zeros of df/dz."""
        return self._compiled.linearization()

    @property
    def linearization_in_lanes(self) -> NativeFunction:
        """The `linearization` at a z in each lane, or NO_FUNCTION."""
        return self._compiled.linearization_in_lanes()

    @property
    def curvature(self) -> NativeFunction:
        """Writes the non-zeros of d(df/dz . v)/dz, in the pattern of `rows` and `columns`."""
        return self._compiled.curvature()

    @property
    def cubic(self) -> NativeFunction:
        """Writes the third derivative of f along the state part of v (n)."""
        return self._compiled.cubic()

    @property
    def switches(self) -> NativeFunction:
        """Writes the functions that change sign at the kinks of f, then their slopes along v."""
        return self._compiled.switches()

    def derive(self, points: Floats) -> Floats:
        """The `derived` values (m, len(derived)) at the rows z of `points` (m, n + k)."""
        if not self.derived:
            return np.empty((len(points), 0))
        values = dict(zip(self._compiled.names, self.inputs, strict=False))
        values.update(zip((*self.states, *self.free), points.T, strict=True))
        return self._compiled.evaluator(values, (len(points),))


class _Space(NamedTuple):
    """The initial states, and the attributes of a field that no parameter changes."""

    start: list[float]
    lower: Floats
    upper: Floats
    spans: Floats
    scales: Floats
    circles: Circles | None


def _space_of(system: System, states: tuple[str, ...]) -> _Space:
    start = np.array([system.initial[name] for name in states])
    domains = [system.domain.get(name, (None, None)) for name in states]
    lower = np.array([-np.inf if low is None else low for low, _ in domains])
    upper = np.array([np.inf if high is None else high for _, high in domains])
    spans = np.array([lower, upper - lower])
    scales = np.array([system.scales.get(name, 0.0) for name in states])
    if circles := _circles_of(system, states):
        columns, start = circles.columns, circles.wrapped(start)
        lower[columns], upper[columns] = -np.inf, np.inf
        spans[:, columns] = circles.cuts, circles.periods
        scales[columns] = np.where(scales[columns] > 0, scales[columns], circles.periods / math.tau)
    return _Space(start.tolist(), lower, upper, spans, scales, circles)


def _circles_of(system: System, states: tuple[str, ...]) -> Circles | None:
    """A conserved sum leaves its angles on no circle of their own."""
    lost = [name for name in system.angles if name not in states]
    if lost and system._named_angles:
        raise ModelError(
            f"The angle {lost[0]} is part of a conserved sum. Write the equations in the "
            "differences of the angles."
        )
    return Circles.of(states, system.angles, system.domain) if system.angles and not lost else None


def vector_field(given: System, free: tuple[str, ...]) -> VectorField:
    """The field of a system as it is `posed`. Native code is shared with all its copies."""
    system = reduced(posed(given))
    formulas = system._formulas
    switches = formulas.cached(("switches", free), lambda: _switches(system, free))
    setting = switches.setting(system.parameters)
    compiled = formulas.cached(
        ("field", free, setting), lambda: _compile(formulas, free, switches.equations(setting))
    )
    compiled.note_use()
    return VectorField(given, system, free, compiled)


def _switches(system: System, free: tuple[str, ...]) -> Switches:
    _check_request(system, free)
    return Switches(system._formulas, free)


def _compile(formulas: Formulas, free: tuple[str, ...], rhs: list[Node]) -> CompiledField:
    laws = conservation_laws(rhs, [symbol(name) for name in formulas.states])
    if len(laws) == len(formulas.states):
        raise ModelError("Every right-hand side is zero, so every state is an equilibrium.")
    return formulas.cached(("compiled", free, laws), lambda: CompiledField(formulas, free, laws))


def _check_request(system: System, free: tuple[str, ...]) -> None:
    formulas = system._formulas
    used = symbols_in(formulas.rhs)
    for name in free:
        checks.check_role(name, "parameter", system._roles())
        if free.count(name) > 1:
            raise ModelError(f"The parameter {name!r} is named twice.")
    if formulas.uses_time:
        raise ModelError(_depends_on_time(formulas))
    for name in free:
        if name not in used:
            raise ModelError(
                f"The parameter {name!r} appears in no equation, so varying it changes nothing."
            )


def _depends_on_time(formulas: Formulas) -> str:
    place, node = formulas.place_of_time()
    term = shortened(text_of(_term_with_time(node)))
    return (
        f"The system depends on time through the term {term} in {place}, so it has no equilibria. "
        "Hold time at a value with system.hold_time(value), or --hold-time VALUE in the command. "
        "If the term repeats, system.forced(period) or --forcing-period PERIOD gives the responses "
        "that are locked to it."
    )


def _term_with_time(node: Node) -> Node:
    """The innermost term of a sum that holds every use of time in `node`, and more than t - c."""
    time = symbol(TIME)
    timed = dependents([node], [time])
    term = node
    while len(inner := [arg for arg in node.args if arg in timed]) == 1:
        if node.op in ("add", "sub") and inner[0].op not in ("add", "sub", "symbol"):
            term = inner[0]
        node = inner[0]
    return term
