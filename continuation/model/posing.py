"""Any system as an autonomous vector field in independent states, as the engine needs it.

The phase of a forcing becomes one more state, an angle, so a locked response is a rotation.
A map x -> g(x) becomes the field g(x) - x, whose zeros are its fixed points.
"""

import math

from continuation.base.errors import ModelError
from continuation.model.expressions.printing import text_of
from continuation.model.formulas import TIME
from continuation.model.system import System, without

CLOCK = "forcing"


def posed(system: System) -> System:
    """The clock is the last state."""
    if system.discrete:
        changes = {name: f"({_lifted(system, name)}) - {name}" for name in system.states}
        return system._rebuilt(equations=changes, angles=dict(system.angles), discrete=False)
    if system.forcing_period is None:
        return system
    clock, rate = CLOCK, f"{math.tau!r}/({system.forcing_period})"
    while clock in system._formulas.known or clock in system.outputs:
        clock += "_"
    return system._rebuilt(
        equations={**system.equations, clock: rate},
        definitions={**system.definitions, TIME: f"{clock}/({rate})"},
        angles={**system.angles, clock: math.tau},
        domain={**system.domain, clock: (0.0, math.tau)},
        forcing_period=None,
    )


def reduced(system: System) -> System:
    """One state of each total becomes an output, defined by that total."""
    if not system.totals:
        return system
    solved = system._totals().solutions
    if len(solved) == len(system.states):
        raise ModelError("Every right-hand side is zero, so every state is an equilibrium.")
    by_state = {
        name: without(getattr(system, name), solved) for name in ("initial", "domain", "scales")
    }
    smaller = system._formulas.cached(
        ("reduced", *system.totals.items(), *system._named_angles.items()),
        lambda: system._rebuilt(
            equations=without(system.equations, solved),
            definitions={**system.definitions, **solved},
            outputs={state: state for state in solved} | without(system.outputs, solved),
            totals={},
            **by_state,
        ),
    )
    return smaller._copy(parameters=dict(system.parameters), **by_state)


def _lifted(system: System, state: str) -> str:
    """A map's equation without the mod that keeps an angle on its circle, and hides its turns."""
    formulas, period = system._formulas, system.angles.get(state)
    node = formulas.equations[state]
    if period and node.op in ("mod", "fmod"):
        (modulus,) = formulas.resolve(node.args[1:])
        if math.isclose(modulus.value, period):
            return text_of(node.args[0])
    return system.equations[state]
