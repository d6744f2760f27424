"""The native functions of one model with one choice of free parameters."""

import math
import threading
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from continuation.base.arrays import Ints
from continuation.model.codegen.evaluation import Evaluator
from continuation.model.codegen.families import families_of
from continuation.model.codegen.native import NO_FUNCTION, MachineCode, NativeFunction
from continuation.model.conservation import Law
from continuation.model.expressions.derivatives import directional, gradients
from continuation.model.expressions.graph import (
    Node,
    apply,
    dependents,
    ordered,
    substitute,
    symbol,
    symbols_in,
    total,
)
from continuation.model.expressions.operations import KINKS
from continuation.model.formulas import TIME, Formulas

# Optimising a small model takes as long as ten of its diagrams, so a first look goes without.
USES_BEFORE_OPTIMIZING = {"linearization": 3, "curvature": 3, "cubic": 50, "switches": 3}


class CompiledField:
    """Derivatives of the equations that remain once the conservation `laws` are used.

    The inputs are: independent states | parameters | initial state, if there are laws | direction.
    """

    def __init__(self, formulas: Formulas, free: tuple[str, ...], laws: tuple[Law, ...]) -> None:
        eliminated = _eliminated(formulas.states, laws)
        equations = dict(zip(formulas.states, formulas.rhs, strict=True))
        self.states = tuple(name for name in formulas.states if symbol(name) not in eliminated)
        self.has_laws = bool(laws)
        self._rhs = substitute([equations[name] for name in self.states], eliminated)

        unknowns = [symbol(name) for name in (*self.states, *free)]
        self._direction = {unknown: symbol(f"direction {unknown.name}") for unknown in unknowns}
        starts = [_start(name).name for name in formulas.states if laws]
        self.names = (*self.states, *formulas.parameters, *starts)
        directions = (node.name for node in self._direction.values())
        self._slots = {name: i for i, name in enumerate((*self.names, *directions))}
        self.free_slots = np.array([self._slots[name] for name in free], dtype=np.int64)
        self._varying = (*range(len(self.states)), *self.free_slots.tolist())
        self.slots = np.array(self._varying, dtype=np.int64)

        self._families = families_of(self._rhs, (*self.states, *free), self._slots, len(self.names))
        if self._families:
            self.rows, self.columns = self._families.rows, self._families.columns
        else:
            jacobian = gradients(self._rhs, unknowns)
            pattern = [(i, j) for i, row in enumerate(jacobian) for j in sorted(row)]
            self.rows = np.array([i for i, _ in pattern], dtype=np.int64)
            self.columns = np.array([j for _, j in pattern], dtype=np.int64)
            self._entries = [jacobian[i][j] for i, j in pattern]
        self.hubs = hubs_of(self.columns, len(self.states))
        moving = dependents(self._rhs, unknowns)
        kinks = [node for node in ordered(self._rhs) if node.op in KINKS and node in moving]
        self.has_kinks = bool(kinks)
        self._switches = list(dict.fromkeys(map(_switching_function, kinks)))
        self.switch_count = len(self._switches)

        outputs = _reported_outputs(formulas)
        self.derived = (*(state.name for state in eliminated), *outputs)
        self._derived = [*eliminated.values(), *substitute(list(outputs.values()), eliminated)]
        self._code: dict[str, MachineCode] = {}
        self._uses_left: dict[str, int] = {}  # before a function is optimised
        self._compiling = threading.Lock()
        self.rooms = threading.local()
        """What `VectorField.borrow` lends. It is dropped when a function that it holds changes."""

    @cached_property
    def evaluator(self) -> Evaluator:
        return Evaluator(self._derived)

    def note_use(self) -> None:
        """Optimise the code of a model that keeps coming back, as in a sweep or under a slider."""
        if self._uses_left:
            with self._compiling:
                for name, left in self._uses_left.items():
                    if left == 1:
                        self._optimize(self._code[name])
                self._uses_left = {name: n - 1 for name, n in self._uses_left.items() if n > 1}

    def optimize(self) -> None:
        with self._compiling:
            self._optimize(self._code["linearization"])

    def _optimize(self, code: MachineCode) -> None:
        if code.optimize():
            self.rooms = threading.local()

    def linearization(self) -> NativeFunction:
        """f, then the non-zeros of J = df/dz in the order of `rows` and `columns`."""
        if self._families:
            return self._compiled("linearization", self._families.linearization)
        return self._compiled("linearization", lambda: [*self._rhs, *self._entries])

    def linearization_in_lanes(self) -> NativeFunction:
        """For a z in each lane. There is none until the model has proved worth optimising."""
        code = self._code["linearization"]
        return code.in_lanes(self._varying) if code.is_optimized else NO_FUNCTION

    def curvature(self) -> NativeFunction:
        """The Hessian–vector product B(v, ·) = d(J v)/dz, in the pattern of the Jacobian J."""
        if self._families:
            return self._compiled("curvature", self._families.curvature)
        # Mixed derivatives commute, so d(J v)/dz is the derivative of J along v.
        return self._compiled("curvature", lambda: directional(self._entries, self._direction))

    def cubic(self) -> NativeFunction:
        """C(v, v, v), the third derivative of f along v in the states."""
        if self._families:
            return self._compiled("cubic", self._families.cubic)

        def third_derivative() -> list[Node]:
            direction = {symbol(name): self._direction[symbol(name)] for name in self.states}
            return directional(directional(directional(self._rhs, direction), direction), direction)

        return self._compiled("cubic", third_derivative)

    def switches(self) -> NativeFunction:
        """The functions that change sign at the kinks, and then their slopes along v."""
        return self._compiled(
            "switches", lambda: [*self._switches, *directional(self._switches, self._direction)]
        )

    def _compiled(self, name: str, outputs: Callable[[], Sequence[Any]]) -> NativeFunction:
        if name not in self._code:
            with self._compiling:
                if name not in self._code:
                    self._code[name] = MachineCode(outputs(), self._slots)
                    self._uses_left[name] = USES_BEFORE_OPTIMIZING[name]
        return self._code[name].function


def hubs_of(columns: Ints, states: int) -> tuple[int, ...]:
    """The states, from the one in most of a Jacobian's entries to the one in fewest."""
    links = np.bincount(columns, minlength=states)[:states]
    return tuple(np.argsort(-links, kind="stable").tolist())


def _switching_function(kink: Node) -> Node:
    first, last = kink.args[0], kink.args[-1]
    if kink.op in ("floor", "fmod"):
        return apply("sin", math.pi * (first if kink.op == "floor" else first / last))
    return first if kink.op == "abs" else first - last


def _start(state: str) -> Node:
    return symbol(f"initial {state}")


def _eliminated(states: Sequence[str], laws: Sequence[Law]) -> dict[Node, Node]:
    """Each dependent state, in terms of the independent ones and the initial state."""
    solved: dict[int, Node] = {}
    for state, others in reversed(laws):  # a law may use a state that a later one removes
        conserved = _start(states[state]) + total([w * _start(states[i]) for i, w in others])
        rest = total([w * (solved.get(i) or symbol(states[i])) for i, w in others])
        solved[state] = conserved - rest
    return {symbol(states[i]): solved[i] for i in sorted(solved)}


def _reported_outputs(formulas: Formulas) -> dict[str, Node]:
    """Outputs that have a value at an equilibrium, under a name that is free."""
    taken = {*formulas.states, *formulas.parameters}
    resolved = formulas.resolve(list(formulas.outputs.values()))
    return {
        name: node
        for name, node in zip(formulas.outputs, resolved, strict=True)
        if name not in taken and not (formulas.has_clock and TIME in symbols_in([node]))
    }
